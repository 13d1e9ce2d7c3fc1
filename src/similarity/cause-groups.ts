import { causeChain } from '../record/causes/causes.js';
import type { IncidentRecord } from '../record/incident.js';
import { Candidates } from './candidates.js';
import { unreachableIn } from './features.js';
import { fingerprintOf } from './fingerprint.js';
import { type Profile, profileOf } from './profile.js';
import { isSameProblem } from './same-problem.js';

/** What grouping needs of an incident, so that the incident itself need not be kept. */
export interface Cause {
  profile: Profile;
  version: string | undefined;
  /** The application's line that is nearest to the throw. */
  place: string | undefined;
  /** Identifies the root error, wherever it was caught or wrapped. Absent if its stack has no application frame. */
  origin: string | undefined;
}

export function causeOf(incident: IncidentRecord): Cause {
  const profile = profileOf(fingerprintOf(incident));
  const chain = causeChain(incident.error).reverse();
  const frame = [...chain.flatMap(({ frames }) => frames), ...(incident.callStack ?? [])].find(({ app }) => app);
  const thrown = chain[0]?.frames ?? [];
  const places = thrown.map(({ file, line }) => `${file}:${line}`);
  return {
    profile,
    version: incident.process?.app?.version,
    place: frame && `${frame.file}:${frame.line}`,
    origin: thrown.some(({ app }) => app)
      ? [profile.type, profile.fingerprint.message, ...places].join('\n')
      : undefined,
  };
}

/**
 * Groups entries by root cause, in the order of each group's first entry. An entry is compared with the first of a
 * group and not with all, so that a chain of near misses cannot join two causes.
 */
export function groupByCause<Entry extends { message: string; rootCause?: string }>(
  entries: readonly Entry[],
  causeOfEntry: (entry: Entry) => Cause | undefined,
): Entry[][] {
  const groups: Entry[][] = [];
  const firsts = new Candidates<Cause & { group: Entry[] }>();
  const byIdentity = new Map<string, Entry[]>();
  for (const entry of entries) {
    // An address that cannot be reached is one cause, whichever client reports it, so no incident has to be loaded.
    const address = unreachableIn(entry.rootCause ?? entry.message)?.replace(' ::1:', ' 127.0.0.1:');
    const cause = address === undefined ? causeOfEntry(entry) : undefined;
    const identity = address ?? cause?.origin;
    let group = identity === undefined ? undefined : byIdentity.get(identity);
    group ??= cause && firsts.of(cause.profile).find((first) => isSameCause(first, cause))?.group;
    if (!group) {
      group = [];
      groups.push(group);
      if (cause) firsts.add({ ...cause, group });
    }
    group.push(entry);
    if (identity !== undefined) byIdentity.set(identity, group);
  }
  return groups;
}

/** `isSameProblem` allows for edits to the code. Within one version nothing was edited, so two lines are two causes. */
function isSameCause(a: Cause, b: Cause): boolean {
  const isOtherLine = a.version === b.version && a.place !== b.place && !a.profile.resource;
  return !isOtherLine && isSameProblem(a.profile, b.profile);
}
