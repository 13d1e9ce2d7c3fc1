import { failureText } from '../../capture/warnings.js';
import type { Host } from '../watcher.js';

/** A package, and the versions of it that its hooks are known to fit. */
export interface KnownPackage {
  name: string;
  majors: readonly number[];
  /** The oldest version, where that is not the first of its major. */
  since?: string;
  /** Set for a part of another package, which is the one that `ffdc status` names. */
  isPart?: boolean;
}

/** Each name and version of which a hook has failed. Another of its hooks may still succeed. */
const partlyHooked = new Set<string>();

export function isKnownVersion({ majors, since = '' }: KnownPackage, version: string): boolean {
  return majors.includes(Number.parseInt(version, 10)) && !isOlder(version, since);
}

/** Whether this version of the package is to be hooked. If not, `ffdc status` is told why. */
export function acceptVersion(host: Host, known: KnownPackage, version: string): boolean {
  if (isKnownVersion(known, version)) return true;
  const { name, majors, since = '' } = known;
  const reason = `the known versions are ${majors.join(', ')}${since && `, from ${since} on`}`;
  host.notWatching(`${name} ${version}`, reason);
  return false;
}

/** Runs `hook`, and tells `ffdc status` that the package is watched or, if `hook` throws, why it is not. */
export function tryHook(host: Host, { name, isPart }: KnownPackage, version: string, hook: () => void): void {
  const what = `${name} ${version}`;
  try {
    hook();
    if (!isPart && !partlyHooked.has(what)) host.watching(what);
  } catch (failure) {
    partlyHooked.add(what);
    host.notWatching(what, failureText(failure));
  }
}

function isOlder(version: string, other: string): boolean {
  const parts = version.split('.');
  const differences = other.split('.').map((part, index) => Number.parseInt(parts[index] ?? '0', 10) - Number(part));
  return (differences.find(Boolean) ?? 0) < 0;
}
