/**
 * Abbreviations that stand for one offset, in minutes east of UTC, with Java's translated ones. Those that name several
 * zones are absent on purpose: CST, IST, AST, BST, ECT, AMT, GST, SST and the like.
 */
const OFFSETS: [minutes: number, names: string][] = [
  [-600, 'HST HAST TAHT CKT'],
  [-540, 'AKST HADT HDT'],
  [-480, 'PST AKDT HNP'],
  [-420, 'PDT MST HAP HNR'],
  [-360, 'MDT HAR HNC'],
  [-300, 'EST CDT COT PET HNE HAC'],
  [-240, 'EDT BOT CLT GYT HAE'],
  [-210, 'NST'],
  [-180, 'ADT FKT GFT BRT ART UYT CLST PYST SRT'],
  [-150, 'NDT'],
  [-120, 'BRST ARST UYST FNT'],
  [-60, 'AZOT CVT'],
  [0, 'UTC UT GMT Z WET WEZ AZOST'],
  [60, 'CET MET MEZ SEČ HNEC WEST WESZ WAT'],
  [120, 'CEST MEST MESZ SELČ HAEC EET OEZ SAST CAT'],
  [180, 'EEST OESZ EAT TRT IDT'],
  [210, 'IRST'],
  [240, 'MSD MUT AZT GET RET SCT'],
  [270, 'IRDT AFT'],
  [300, 'PKT UZT MVT TJT TMT AQTT ORAT'],
  [345, 'NPT'],
  [360, 'BDT BTT KGT XJT'],
  [390, 'MMT'],
  [420, 'ICT WIB'],
  [480, 'HKT SGT MYT PHT AWST WITA BNT ULAT'],
  [540, 'JST KST WIT TLT'],
  [570, 'ACST'],
  [600, 'AEST PGT ChST'],
  [630, 'ACDT'],
  [660, 'AEDT NCT SBT VUT'],
  [720, 'NZST FJT PETT ANAT'],
  [780, 'NZDT'],
];

/** The zone names that are recognised after any time in a log: common ones, even if ambiguous, that are not words. */
export const COMMON_ZONE_NAMES = `Z UT UTC GMT BST CET CEST MEST MEZ MESZ EET EEST MSK TRT IDT SAST WAT
  NST NDT AST ADT EST EDT CST CDT MST MDT PST PDT AKST AKDT HST HDT BRT BRST CLT CLST
  GST PKT IST ICT WIB SGT MYT PHT HKT JST KST AWST ACST ACDT AEST AEDT NZST NZDT`.split(/\s+/);

/** Abbreviations for one place whose offset has changed over the years. */
const IANA_ZONES = new Map([
  ['MSK', 'Europe/Moscow'],
  ['VET', 'America/Caracas'],
  ['PYT', 'America/Asuncion'],
  ['SAMT', 'Europe/Samara'],
  ['YEKT', 'Asia/Yekaterinburg'],
  ['OMST', 'Asia/Omsk'],
  ['NOVT', 'Asia/Novosibirsk'],
  ['KRAT', 'Asia/Krasnoyarsk'],
  ['IRKT', 'Asia/Irkutsk'],
  ['VLAT', 'Asia/Vladivostok'],
  ['YAKT', 'Asia/Yakutsk'],
  ['MAGT', 'Asia/Magadan'],
  ['SAKT', 'Asia/Sakhalin'],
  ['ALMT', 'Asia/Almaty'],
]);

/** Zones that use, or once used, a name in `OFFSETS` for another offset. Such a `--zone` overrides the table. */
const CONFLICTS: [names: RegExp, zones: RegExp][] = [
  [/^P[SD]T$/, /^Asia\/Manila$/i],
  [/^CDT$/, /^(?:America\/(?:Havana|Ojinaga|Chihuahua)|Asia\/(?:Shanghai|Taipei))$/i],
  [/^EST$/, /^(?:Australia\/|America\/Grand_Turk$)/i],
  [/^M[SD]T$/, /^(?:America\/(?:Whitehorse|Dawson)|Canada\/Yukon)$/i],
  [/^KST$/, /^Asia\/Pyongyang$/i],
  [/^[CEW]AT$/, /^Africa\/(?:Windhoek|Khartoum|Juba)$/i],
  [/^EET$/, /^(?:\w+\/Istanbul|Asia\/(?:Amman|Damascus|Famagusta))$/i],
  [/^CLT$/, /^(?:America\/(?:Punta_Arenas|Santiago)|Antarctica\/Palmer)$/i],
  [/^AWST$/, /^Antarctica\/Casey$/i],
];

const MINUTES = new Map(
  OFFSETS.flatMap(([minutes, names]) => names.split(' ').map((name) => [name, minutes] as const)),
);
const DAY = 86_400_000;

/** Converts a local time to UTC. Null if neither the abbreviation nor the `fallback` zone gives its offset. */
export function toUtc(localTime: string, abbreviation: string, fallback: string | undefined): string | null {
  const localMs = Date.parse(`${localTime}Z`);
  const conflicts = fallback && CONFLICTS.some(([names, zones]) => names.test(abbreviation) && zones.test(fallback));
  const minutes = conflicts ? undefined : (MINUTES.get(abbreviation) ?? numericOffset(abbreviation));
  if (minutes !== undefined) return new Date(localMs - minutes * 60_000).toISOString();
  const zone = IANA_ZONES.get(abbreviation) ?? fallback;
  if (zone === undefined) return null;
  // Near a daylight saving change, two offsets may fit. In the repeated hour, a standard-time name means the later.
  const [before, after] = [offsetAt(localMs - DAY, zone), offsetAt(localMs + DAY, zone)];
  const offsets = /^(?:[CAEMP]ST|EET|CLT)$/.test(abbreviation) ? [after, before] : [before, after];
  const offset =
    before === after ? before : (offsets.find((guess) => offsetAt(localMs - guess, zone) === guess) ?? before);
  return new Date(localMs - offset).toISOString();
}

/** `GMT+03:00`, `+0100`, `-05` */
function numericOffset(text: string): number | undefined {
  const [, sign, hours, minutes = '0'] = /^(?:GMT|UTC)?([+−-])(\d\d?):?(\d\d)?$/.exec(text) ?? [];
  return sign === undefined ? undefined : (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes));
}

const formats = new Map<string, Intl.DateTimeFormat>();

function offsetAt(time: number, timeZone: string): number {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  return (numericOffset(/GMT\S*$/.exec(format.format(time))?.[0] ?? '') ?? 0) * 60_000;
}
