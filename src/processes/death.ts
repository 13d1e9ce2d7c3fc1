import { FORMAT_VERSION } from '../record/format.js';
import { type Incident, incidentUid } from '../record/incident.js';
import { makeKey } from '../record/key.js';
import { siteOf } from '../record/stacks/site.js';
import type { Fields, Value } from '../record/value.js';
import type { Vitals } from './vitals.js';

/** The signals that count as a failure. Any other signal is a request to stop. */
const FATAL_SIGNAL = /^SIG(?:KILL|ABRT|SEGV|BUS|ILL|FPE|TRAP|SYS|XCPU|XFSZ)$/;

/** The signals with which V8 ends a process whose heap is full. */
const FULL_HEAP_SIGNAL = /^SIG(?:ABRT|TRAP|ILL)$/;

/**
 * Shares of the heap's limit. A heap that is full of garbage is not a problem, so below `alwaysFull` it counts as full
 * only if `live` of the limit survived garbage collection.
 */
const HEAP_SHARES = { alwaysFull: 0.95, full: 0.8, fullAtAbort: 0.55, live: 0.35 };
const MEMORY_FULL_SHARE = 0.85;

const NO_SAMPLE_NOTE =
  'The allocating functions are unknown: the heap filled at once, V8 could not interrupt the loop, or sampling was off.';

export function isFatalSignal(signal: string): boolean {
  return FATAL_SIGNAL.test(signal);
}

/**
 * The incident of a process that ended without exiting, if that was a failure. Only its parent knows the `signal`.
 * Without the signal, SIGTERM cannot be told from SIGKILL, so the end counts only if memory was short.
 */
export function deathOf(vitals: Vitals, signal?: string, time = vitals.time): Incident | undefined {
  const death = signal === undefined ? deathWithoutSignal(vitals) : deathBySignal(vitals, signal);
  if (!death) return undefined;
  const { name, code, message, isMemoryRelated } = death;
  const { writer, rss, heapUsed, heapTotal, heapLimit, memoryLimit } = vitals;
  const allocators = isMemoryRelated ? (vitals.allocators ?? []) : [];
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
  isMemoryRelated: boolean;
}

function notesOn({ name }: Death, { allocators = [] }: Vitals): string[] | undefined {
  return name === 'HeapExhausted' && allocators.length === 0 ? [NO_SAMPLE_NOTE] : undefined;
}

function deathBySignal(vitals: Vitals, signal: string): Death | undefined {
  if (!isFatalSignal(signal) || vitals.relays === signal) return undefined;
  if (FULL_HEAP_SIGNAL.test(signal) && isHeapOver(vitals, HEAP_SHARES.fullAtAbort))
    return {
      name: 'HeapExhausted',
      message: `The heap outgrew its ${mebibytes(vitals.heapLimit)}`,
      isMemoryRelated: true,
    };
  const message = `The process was ended by ${signal}, and was last seen using ${usage(vitals)}`;
  return { name: 'ProcessKilled', code: signal, message, isMemoryRelated: isShortOfMemory(vitals) };
}

function deathWithoutSignal(vitals: Vitals): Death | undefined {
  if (!isShortOfMemory(vitals)) return undefined;
  const message = `The process ended without exiting, and was last seen short of memory, using ${usage(vitals)}`;
  return { name: 'ProcessVanished', message, isMemoryRelated: true };
}

function isShortOfMemory(vitals: Vitals): boolean {
  const { heapYoung, rss, memoryLimit } = vitals;
  return (
    isHeapOver(vitals, HEAP_SHARES.full, heapYoung) || rss >= MEMORY_FULL_SHARE * memoryLimit || isGroupFull(vitals)
  );
}

function isGroupFull({ groupUsed = 0, groupLimit = Infinity }: Vitals): boolean {
  return groupUsed >= MEMORY_FULL_SHARE * groupLimit;
}

function isHeapOver({ heapUsed, heapLive = 0, heapLimit }: Vitals, share: number, young = 0): boolean {
  const isLive = heapLive >= HEAP_SHARES.live * heapLimit;
  return isLive ? heapUsed + young >= share * heapLimit : heapUsed >= HEAP_SHARES.alwaysFull * heapLimit;
}

function usage(vitals: Vitals): string {
  const { rss, heapUsed, heapLimit, groupUsed = 0, groupLimit = 0 } = vitals;
  const group = isGroupFull(vitals) ? `; its cgroup: ${mebibytes(groupUsed)} of ${mebibytes(groupLimit)}` : '';
  return `${mebibytes(rss)} (heap: ${mebibytes(heapUsed)} of ${mebibytes(heapLimit)}${group})`;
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
