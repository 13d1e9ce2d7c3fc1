import { relative } from 'node:path';
import { START_DIRECTORY } from '../../../capture/config/application.js';
import type { Host } from '../../watcher.js';
import type { RewrittenScripts } from '../scripts.js';

const MAX_LINES = 8;
const MAX_COUNTED = 10_000;

/** Tells that a file of the application runs as written. `name` is what stacks call it. */
export type Leave = (name: string, path: string, reason: string) => void;

/** `ffdc status` gets one line for each reason, which names the first file. Details in brackets make no new reason. */
export function leftFiles(host: Host, scripts: RewrittenScripts): Leave {
  const lines = new Map<string, { what: string; first: string; paths: Set<string> }>();
  return (name, path, reason) => {
    scripts.leave(name, reason);
    const kind = reason.replace(/ \(.*/s, '');
    if (!lines.has(kind) && lines.size < MAX_LINES)
      lines.set(kind, { what: `locals in ${relative(START_DIRECTORY, path)}`, first: reason, paths: new Set() });
    const line = lines.get(kind);
    if (!line || line.paths.size >= MAX_COUNTED) return;
    const more = line.paths.add(path).size - 1;
    const others = more ? `. The same for ${more} more file${more > 1 ? 's' : ''}` : '';
    host.notWatching(line.what, line.first + others);
  };
}
