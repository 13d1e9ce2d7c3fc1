/**
 * Abbreviations that stand for one offset, in minutes east of UTC, with Java's translated ones. Those that name several
 * zones are absent on purpose: CST, IST, AST, BST, ECT, AMT, GST, SST and the like.
 */
const OFFSETS: [minutes: number, names: string][] = [
  [-600, 'HST'],
  [-540, 'AKST'],
  [-480, 'PST AKDT HNP'],
  [-420, 'PDT MST HAP HNR'],
  [-360, 'MDT HAR HNC'],
  [-300, 'EST CDT COT PET HNE HAC'],
  [-240, 'EDT BOT CLT GYT HAE'],
  [-210, 'NST'],
  [-180, 'BRT ART UYT CLST PYST SRT'],
  [-150, 'NDT'],
  [-120, 'BRST ARST UYST'],
  [0, 'UTC UT GMT Z WET WEZ'],
  [60, 'CET MET MEZ SEČ HNEC WEST WESZ WAT'],
  [120, 'CEST MEST MESZ SELČ HAEC EET OEZ SAST CAT'],
  [180, 'EEST OESZ EAT TRT IDT'],
  [210, 'IRST'],
  [240, 'MSD MUT AZT GET RET'],
  [270, 'IRDT AFT'],
  [300, 'PKT UZT MVT'],
  [345, 'NPT'],
  [390, 'MMT'],
  [420, 'ICT WIB'],
  [480, 'HKT SGT MYT PHT AWST WITA BNT'],
  [540, 'JST KST'],
  [570, 'ACST'],
  [600, 'AEST PGT ChST'],
  [630, 'ACDT'],
  [660, 'AEDT'],
  [720, 'NZST FJT'],
  [780, 'NZDT'],
];

/** Abbreviations of one place whose offset has changed over the years. */
const PLACES = new Map([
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
  ['ALMT', 'Asia/Almaty'],
]);

const MINUTES = new Map(
  OFFSETS.flatMap(([minutes, names]) => names.split(' ').map((name) => [name, minutes] as const)),
);
const DAY = 86_400_000;

/** The UTC time of a wall-clock time, or null if neither the abbreviation nor the `fallback` zone settles it. */
export function toUtc(localTime: string, abbreviation: string, fallback: string | undefined): string | null {
  const wall = Date.parse(`${localTime}Z`);
  const minutes = MINUTES.get(abbreviation) ?? numericOffset(abbreviation);
  if (minutes !== undefined) return new Date(wall - minutes * 60_000).toISOString();
  const zone = PLACES.get(abbreviation) ?? fallback;
  if (zone === undefined) return null;
  // Near a change of offset two readings may fit. In the hour that repeats, a standard-time name means the second.
  const [before, after] = [offsetAt(wall - DAY, zone), offsetAt(wall + DAY, zone)];
  const offsets = /^[CA]ST$/.test(abbreviation) ? [after, before] : [before, after];
  const offset =
    before === after ? before : (offsets.find((guess) => offsetAt(wall - guess, zone) === guess) ?? before);
  return new Date(wall - offset).toISOString();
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
