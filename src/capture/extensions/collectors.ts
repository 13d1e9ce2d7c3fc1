import type { Frame } from '../../record/value.js';

export interface Collector {
  readonly name: string;
  /** `[package:]Class[.method]` or a function's name, with `*` as a wildcard; or a RegExp. */
  readonly frames: readonly (string | RegExp)[];
  /** Returns the elements to record. It is given whatever was logged. */
  collect(error: unknown): readonly unknown[] | undefined;
}

/** Whether any of the collector's patterns matches any of the frames. The application's frames are of `appName`. */
export function matchesFrames(collector: Collector, frames: readonly Frame[], appName: string | undefined): boolean {
  const tests = collector.frames.map(compile);
  return frames.some((frame) => {
    const names = namesOf(frame.function ?? '');
    const owner = frame.package ?? (frame.app ? appName : frame.file?.startsWith('node:') ? 'node' : undefined);
    return tests.some((test) => test(owner, names));
  });
}

type Test = (owner: string | undefined, names: string[]) => boolean;

function compile(pattern: string | RegExp): Test {
  if (typeof pattern !== 'string') {
    const finds = (text: string): boolean => text.search(pattern) >= 0;
    return (owner, names) => names.some((name) => finds(name) || (owner !== undefined && finds(`${owner}:${name}`)));
  }
  const colon = pattern.lastIndexOf(':');
  const ownerPattern = colon < 0 ? undefined : wildcard(pattern.slice(0, colon));
  const namePattern = wildcard(pattern.slice(colon + 1));
  return (owner, names) =>
    (!ownerPattern || ownerPattern.test(owner ?? '')) && names.some((name) => namePattern.test(name));
}

function wildcard(pattern: string): RegExp {
  return new RegExp(`^${pattern.replace(/[\\^$.|?+()[\]{}]/g, '\\$&').replace(/\*+/g, '.*')}$`);
}

/**
 * The names that match a function: `Db.q`, `Db.run`, `Db`, `q` and `run` for `Db.q [as run]`; `Db` and `Db.constructor`
 * for `new Db`.
 */
function namesOf(text: string): string[] {
  if (text.startsWith('new ')) return [text.slice(4), `${text.slice(4)}.constructor`];
  const [name = '', alias] = text.replace(/\]$/, '').split(' [as ');
  const dot = name.indexOf('.');
  const methods = [name.slice(name.lastIndexOf('.') + 1).replace(/^[gs]et /, ''), ...(alias ? [alias] : [])];
  if (dot < 0) return [name, ...methods];
  const type = name.slice(0, dot);
  return [name, type, ...methods, ...methods.map((method) => `${type}.${method}`)];
}
