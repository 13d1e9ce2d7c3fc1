import type { Debugger } from 'node:inspector';
import { requireStackRoom } from '../../capture/stack-room.js';
import type { Connection } from '../inspector/connection.js';

/** About this many throws pause before one leaves room enough for a listener to be called at all. */
const UNHEARD_PAUSES = 30;

/**
 * Node.js 20 keeps the RangeError of a listener that it could not call, and throws it at the application's next
 * native call. Only in a pause that no throw caused can a call of ours take it instead.
 */
const KEEPS_OVERFLOW = Number.parseInt(process.versions.node, 10) < 22;

const RETREAT: [method: string, params?: object][] = [
  ['Debugger.setPauseOnExceptions', { state: 'none' }],
  ['Runtime.releaseObjectGroup', { objectGroup: 'backtrace' }],
  ...(KEEPS_OVERFLOW ? [['Debugger.stepOver'] as [string]] : []),
];

/**
 * Passes on the pauses that there is room to handle. A runaway recursion that catches and throws on would pause once
 * for each of its frames, and V8 would describe them all each time. So where the stack ends, throws stop pausing.
 */
export class StackEnd {
  readonly #connection: Connection;
  #frames = 0;

  constructor(connection: Connection, handle: (pause: Debugger.PausedEventDataType) => void) {
    this.#connection = connection;
    // Nothing here calls a function that `standBy` does not: compiling one takes more stack than there may be.
    connection.on('Debugger.paused', (pause: Debugger.PausedEventDataType) => {
      try {
        requireStackRoom();
        if (pause.callFrames.length > 0) handle(pause);
        else connection.post('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' });
      } catch {
        this.#frames = UNHEARD_PAUSES * pause.callFrames.length;
        for (const [method, params] of RETREAT) {
          try {
            if (params || pause.reason === 'exception') connection.post(method, params);
          } catch {
            // There was no room even for that, and the next pause has a frame's more.
          }
        }
      }
    });
  }

  /**
   * Runs the listener, since V8 discards the code of functions that have not run for a while. Returns how many frames
   * have been described at the stack's end since the last call. If any, throws no longer pause.
   */
  standBy(): number {
    const frames = this.#frames;
    this.#connection.emit('Debugger.paused', { callFrames: [] });
    this.#frames = 0;
    return frames;
  }
}
