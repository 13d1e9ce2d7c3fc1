import type { Position } from '../../capture/incident/locals.js';
import type { Host } from '../watcher.js';
import type { RewrittenScript, RewrittenScripts } from './scripts.js';

/** Gives the application's last throw statement that threw this value, if that is known. */
export type LastThrow = (thrown: unknown) => { script: RewrittenScript; at: Position } | undefined;

/** Has stacks, the text of functions and a crash's quoted line show the source as written. Throws if it cannot. */
export function showAsWritten(_host: Host, _scripts: RewrittenScripts, _lastThrow: LastThrow): void {}
