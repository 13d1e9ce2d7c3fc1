import type { Debugger } from 'node:inspector';
import { requireStackRoom } from '../../capture/stack-room.js';
import { Connection, inspectorObstacle } from './connection.js';

/** What can be read while the thread is paused. */
export interface Paused {
  connection: Connection;
  callFrames: readonly Debugger.CallFrame[];
  /** The URL and the length of each script, by its id. */
  scripts: ReadonlyMap<string, { url: string; length: number | undefined }>;
}

/** With its debugger on, V8 aborts if it has no stack left to compile a function. */
const STACK_KB = 160;

/**
 * Turns V8's debugger on, and has `read` called at the next pause, which goes on when it returns. No throw ever pauses.
 * Returns the function that turns the debugger off, and throws what `read` threw.
 */
export function readNextPause(
  read: (paused: Paused) => void,
  isPassedOver?: (callFrames: Paused['callFrames']) => boolean,
): { connection: Connection; end(): void } {
  const connection = new Connection();
  const scripts = new Map<string, { url: string; length: number | undefined }>();
  let outcome: { failure?: unknown } | undefined;
  connection.on('Debugger.scriptParsed', ({ scriptId, url, length }: Debugger.ScriptParsedEventDataType) => {
    if (url) scripts.set(scriptId, { url, length });
  });
  connection.on('Debugger.paused', ({ reason, callFrames }: Debugger.PausedEventDataType) => {
    if (outcome || reason === 'OOM' || isPassedOver?.(callFrames)) return;
    outcome = {};
    try {
      read({ connection, callFrames, scripts });
    } catch (failure) {
      outcome.failure = failure;
    }
  });
  const end = (): void => {
    connection.close();
    if (outcome?.failure) throw outcome.failure;
  };
  try {
    connection.post('Debugger.enable', { maxScriptsCacheSize: 0 });
  } catch (failure) {
    outcome = { failure };
    end();
  }
  return { connection, end };
}

/** Pauses the calling code for as long as `read` runs, unless the inspector cannot be used. */
export function pauseHere(read: (paused: Paused) => void): void {
  if (inspectorObstacle()) return;
  requireStackRoom(STACK_KB);
  const { connection, end } = readNextPause(read);
  try {
    connection.post('Debugger.pause');
  } finally {
    end();
  }
}
