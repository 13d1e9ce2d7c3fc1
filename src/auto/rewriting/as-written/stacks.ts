import type { NodeInternals } from '../../node-internals.js';
import { NOTE_FUNCTION } from '../plan.js';
import type { RewrittenScripts } from '../scripts.js';
import { MODULE_JOB, type QuotedLines } from './quoted-lines.js';
import { WrittenSites } from './written-sites.js';

type Site = NodeJS.CallSite;

/** Our functions that stand between the application and Node.js or V8, besides those that call Node's loader. */
const WRAPPERS = ['_compile', 'compileSourceTextModule', 'toString', 'formatAsWritten', 'quoteLostLine'];

/**
 * Has every stack show the source as written. V8 hands each stack to one callback of Node's, which then chooses the
 * formatter. Ours goes before that one, so `Error.prepareStackTrace` stays the application's own.
 */
export function showStacks(node: NodeInternals, scripts: RewrittenScripts, quotedLines: QuotedLines): void {
  const { prepareStackTraceCallback: format } = node.require('internal/errors');
  const sample = ownSite(node);
  const ownFile = sample.getFileName();
  const written = new WrittenSites(scripts, sample);

  function mend(error: object, sites: Site[]): void {
    // If the stack overflowed in the note function, neither that nor the inserted call of it is a frame to show.
    if (Object.getPrototypeOf(error) === RangeError.prototype) sites.splice(0, sites.findLastIndex(isNoteCall) + 1);
    let [hasOwn, isInVm] = [false, false];
    let top: Site | undefined;
    for (const site of sites) {
      const file = site.getFileName();
      const isRewritten = scripts.named(file as string) !== undefined;
      if (isRewritten || (!file && site.isEval())) written.mend(site);
      if (isRewritten) top ??= site;
      hasOwn ||= file === ownFile;
      isInVm ||= file === 'node:vm';
    }
    if (hasOwn) dropOwnFrames(sites);
    const script = top && written.scriptOf(top);
    if (top && script)
      quotedLines.madeAt(error, { script, at: [top.getLineNumber() as number, top.getColumnNumber() as number] });
    if (isInVm) quotedLines.madeInVm(error);
    if (sites[0]?.getFileName() === MODULE_JOB) quotedLines.madeByLinking(error);
  }

  function dropOwnFrames(sites: Site[]): void {
    for (let index = sites.length - 1; index >= 0; index--) {
      const site = sites[index] as Site;
      if (site.getFileName() !== ownFile) continue;
      const name = site.getFunctionName() ?? '';
      const isWrapper =
        WRAPPERS.includes(name.slice(name.lastIndexOf('.') + 1)) ||
        sites[index - 1]?.getFileName()?.startsWith('node:internal/modules/');
      if (isWrapper) sites.splice(index, 1);
    }
  }

  function isNoteCall(site: Site): boolean {
    return written.scriptOf(site)?.text.startsWith(`${NOTE_FUNCTION}(`, sample.getPosition.call(site)) ?? false;
  }

  node.binding('errors').setPrepareStackTraceCallback(function formatAsWritten(
    global: object,
    error: object,
    sites: Site[],
  ): unknown {
    try {
      mend(error, sites);
    } catch {
      // Near the end of the stack there may be room to format, but not to mend.
    }
    return format(global, error, sites);
  });
}

/** A call site in this file, whatever the application has done to `Error`. */
function ownSite(node: NodeInternals): Site {
  const holder = {};
  node.require('internal/errors').overrideStackTrace.set(holder, (_: unknown, sites: Site[]) => sites[0]);
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 1);
  Error.captureStackTrace(holder);
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  const site = Reflect.get(holder, 'stack') as Site | undefined;
  if (typeof site?.getScriptHash !== 'function') throw new Error('stacks cannot be taken');
  return site;
}
