import type { Debugger } from 'node:inspector';
import type { Position } from '../../capture/incident/locals.js';
import { callSites } from '../inspector/call-sites.js';
import type { Extent } from './script-text.js';
import type { Scripts } from './scripts.js';
import { extentOfFunction } from './snapshot.js';

export interface FunctionRange extends Extent {
  scriptId: string;
  isApp: boolean;
}

/** Node.js 20 passes over a throw by the function that throws; later versions, only by all that it passes through. */
export const MUTES_BY_WHOLE_PATH: boolean = Number.parseInt(process.versions.node, 10) >= 22;

const MAX_FRAMES = 200;

/**
 * The functions that a throw may pass through, from the throw outwards: its callers, then those that await them, and
 * last the `.catch()` handlers of their files. A module's top level is not among them, since V8 cannot mute it alone.
 * Nor can it mute the scripts of Node's start-up snapshot, so a path through an event or a tick never falls silent.
 */
export function* throwPath(callFrames: readonly Debugger.CallFrame[], scripts: Scripts): Generator<FunctionRange> {
  const appScripts = new Set<string>();
  for (const frame of callFrames.slice(0, MAX_FRAMES)) {
    const { scriptId } = frame.location;
    const isApp = scripts.fileOf(scriptId).app === true;
    const extent = extentOfFunction(frame);
    if (isApp) appScripts.add(scriptId);
    if (extent) yield { scriptId, isApp, ...extent };
  }
  if (!MUTES_BY_WHOLE_PATH) return;
  for (const site of callSites(callSites, MAX_FRAMES)) {
    const scriptId = site.isAsync() ? scripts.idOf(site.getFileName() ?? '') : undefined;
    if (scriptId === undefined || !scripts.fileOf(scriptId).app) continue;
    appScripts.add(scriptId);
    const start: Position = [site.getEnclosingLineNumber() ?? 1, site.getEnclosingColumnNumber() ?? 1];
    const end = scripts
      .codeOf(scriptId)
      .text.endOfBrackets(start, [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1]);
    if (end) yield { scriptId, isApp: true, start, end };
  }
  for (const scriptId of appScripts) yield* catchHandlers(scriptId, scripts);
}

/** Nothing tells which of them waits for this throw, so they count as one step. */
function* catchHandlers(scriptId: string, scripts: Scripts): Generator<FunctionRange> {
  const { text } = scripts.codeOf(scriptId);
  for (const [index, line] of text.lines.entries()) {
    for (const match of line.matchAll(/\.catch\(/g)) {
      const start: Position = [index + 1, match.index + 2];
      const end = text.endOfBrackets(start, start);
      if (end) yield { scriptId, isApp: false, start, end };
    }
  }
}
