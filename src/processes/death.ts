import { FORMAT_VERSION } from '../record/format.js';
import { type Incident, incidentUid } from '../record/incident.js';
import { makeKey } from '../record/key.js';
import { siteOf } from '../record/stacks/site.js';
import type { Fields, Value } from '../record/value.js';
import type { Vitals } from './vitals.js';

/** Any other signal is somebody's request to stop. */
const FATAL_SIGNAL = /^SIG(?:KILL|ABRT|SEGV|BUS|ILL|FPE|TRAP|SYS|XCPU|XFSZ)$/;

/** How V8 ends a process whose heap is full. */
const V8_SIGNAL = /^SIG(?:ABRT|TRAP|ILL)$/;

/** A heap that is full of garbage is no trouble, so short of the brim a collection must have left much of it alive. */
const HEAP = { brim: 0.95, full: 0.8, fullAtAbort: 0.55, live: 0.35 };
const MEMORY_FULL = 0.85;

const NO_SAMPLE =
  'The allocating functions are unknown: the heap filled at once, V8 could not interrupt the loop, or sampling was off.';

/** How V8 ends a process when one of its own checks fails. */
const FAILED_CHECK = /^SIG(?:TRAP|ILL)$/;
const MAYBE_DEBUGGER =
  "V8 can abort like this while the watcher locals has its debugger on, as when a huge array is spread into a call. If the process printed 'Fatal error in , line 0', start it with --without locals or FFDC_WITHOUT=locals.";

export function isFatalSignal(signal: string): boolean {
  return FATAL_SIGNAL.test(signal);
}

/**
 * The incident of a process that ended without exiting, if that was a failure. Only its parent knows the `signal`.
 * Without it a SIGTERM looks like a SIGKILL, so the end counts only if memory was short.
 */
export function deathOf(vitals: Vitals, signal?: string, time = vitals.time): Incident | undefined {
  const death = signal === undefined ? vanishing(vitals) : killing(vitals, signal);
  if (!death) return undefined;
  const { name, code, message, isOfMemory } = death;
  const { writer, rss, heapUsed, heapTotal, heapLimit, memoryLimit } = vitals;
  const allocators = isOfMemory ? (vitals.allocators ?? []) : [];
  const frames = allocators[0]?.frames ?? [];
  const site = code === undefined ? siteOf(frames.find(({ app }) => app)) : undefined;
  const { id, ...key } = makeKey({
    sourceId: site?.sourceId ?? 'process',
    probeId: site?.probeId ?? 'death',
    exception: code === undefined ? name : `${name}[${code}]`,
  });
  const fields: Fields = {
    lastSeen: { type: 'date', text: vitals.time },
    memory: `${mebibytes(rss)} of ${mebibytes(memoryLimit)}`,
    heap: `${mebibytes(heapUsed)} of ${mebibytes(heapLimit)}`,
  };
  if (allocators.length > 0) fields.allocators = listOf(allocators.map(describeAllocator));
  const text = message + (allocators[0] ? `; the largest allocator was ${describeAllocator(allocators[0])}` : '');
  const uptime = (Date.parse(time) - Date.parse(vitals.started)) / 1000;
  return {
    ffdc: FORMAT_VERSION,
    kind: 'incident',
    id,
    ...key,
    message: text,
    time,
    writer: writer.id,
    occurrence: 1,
    process: { ...vitals.process, uptime, memory: { rss, heapUsed, heapTotal } },
    error: { type: 'error', name, message: text, code, frames, fields },
    context: [],
    notes: notesOn(death, vitals),
    uid: incidentUid(id, writer.id, 1),
  };
}

interface Death {
  name: string;
  code?: string;
  message: string;
  isOfMemory: boolean;
}

function notesOn({ name, code = '' }: Death, { allocators = [], hasLocals }: Vitals): string[] | undefined {
  if (name === 'HeapExhausted') return allocators.length === 0 ? [NO_SAMPLE] : undefined;
  return hasLocals && FAILED_CHECK.test(code) ? [MAYBE_DEBUGGER] : undefined;
}

function killing(vitals: Vitals, signal: string): Death | undefined {
  if (!isFatalSignal(signal) || vitals.relays === signal) return undefined;
  if (V8_SIGNAL.test(signal) && isHeapOver(vitals, HEAP.fullAtAbort))
    return { name: 'HeapExhausted', message: `The heap outgrew its ${mebibytes(vitals.heapLimit)}`, isOfMemory: true };
  const message = `The process was ended by ${signal}, and was last seen using ${usage(vitals)}`;
  return { name: 'ProcessKilled', code: signal, message, isOfMemory: isShortOfMemory(vitals) };
}

function vanishing(vitals: Vitals): Death | undefined {
  if (!isShortOfMemory(vitals)) return undefined;
  const message = `The process ended without exiting, and was last seen short of memory, using ${usage(vitals)}`;
  return { name: 'ProcessVanished', message, isOfMemory: true };
}

function isShortOfMemory(vitals: Vitals): boolean {
  return isHeapOver(vitals, HEAP.full) || vitals.rss >= MEMORY_FULL * vitals.memoryLimit;
}

function isHeapOver({ heapUsed, heapLive = 0, heapLimit }: Vitals, share: number): boolean {
  return heapUsed >= (heapLive >= HEAP.live * heapLimit ? share : HEAP.brim) * heapLimit;
}

function usage({ rss, heapUsed, heapLimit }: Vitals): string {
  return `${mebibytes(rss)} (heap: ${mebibytes(heapUsed)} of ${mebibytes(heapLimit)})`;
}

function describeAllocator({ bytes, frames }: NonNullable<Vitals['allocators']>[number]): string {
  const frame = frames.find(({ app }) => app) ?? frames[0];
  return `${frame?.function ?? '<anonymous>'} (${frame?.file}:${frame?.line}), about ${mebibytes(bytes)}`;
}

function listOf(items: Value[]): Value {
  return { type: 'array', size: items.length, items };
}

function mebibytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20)} MiB`;
}
