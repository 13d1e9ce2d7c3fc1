import type { Frame } from '../value.js';
import { withoutBuildHash } from './build-hash.js';

/** Where a failure comes from: a key without its exception. */
export interface Site {
  readonly sourceId: string;
  readonly probeId: string;
  /** `file:line` */
  readonly place: string;
  /** Set if a source map gave the place, since the stack names a minified file. */
  readonly isMapped?: boolean;
}

export function siteOf(frame: Frame | undefined): Site | undefined {
  if (!frame) return undefined;
  // Drop V8's `Object.` and `[as alias]`, which say how the function was called and not where it is.
  const name = frame.function?.replace(/ \[as .*/, '').replace(/^(?:Object|Module|Function)\./, '');
  const isNamed = name && !name.endsWith('<anonymous>');
  // Another package's file is named from the workspace's folder, so that it is the same for every application.
  const file = frame.file && withoutBuildHash(frame.file.replace(/^(?:\.\.\/)+/, ''));
  return {
    sourceId: isNamed ? `${file}#${name}` : (file ?? 'unknown'),
    probeId: String(frame.line ?? 0),
    place: `${file}:${frame.line}`,
  };
}
