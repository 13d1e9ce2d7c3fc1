import type { Frame } from '../value.js';

/** Where a failure comes from: a key without its exception. */
export interface Site {
  readonly sourceId: string;
  readonly probeId: string;
  /** `file:line` */
  readonly place: string;
}

export function siteOf(frame: Frame | undefined): Site | undefined {
  if (!frame) return undefined;
  // Drop V8's `Object.` and `[as alias]`, which say how the function was called and not where it is.
  const name = frame.function?.replace(/ \[as .*/, '').replace(/^(?:Object|Module|Function)\./, '');
  const isNamed = name && !name.endsWith('<anonymous>');
  return {
    sourceId: isNamed ? `${frame.file}#${name}` : (frame.file ?? 'unknown'),
    probeId: String(frame.line ?? 0),
    place: `${frame.file}:${frame.line}`,
  };
}
