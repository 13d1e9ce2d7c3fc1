import { ProvisionalFile } from '../../providers/processes/provisional.js';
import { FORMAT_VERSION } from '../../record/format.js';
import { STALL } from '../../record/incident.js';
import { makeKey } from '../../record/key.js';
import { type LoopJob, NO_PLACE, stallMessage } from './protocol.js';

const NOTE =
  'No stack and no local variables: the process ended in code that V8 cannot interrupt, such as execSync or a large JSON.parse.';

/**
 * In the worker: writes the incident that counts if the process dies before its main thread answers. Returns the
 * function that withdraws it.
 */
export function writeUninterruptibleStall(
  { place, process: info }: LoopJob,
  stallMs: number,
): (() => void) | undefined {
  if (!place) return undefined;
  const { id, ...key } = makeKey({ ...NO_PLACE, exception: STALL });
  const message = `${stallMessage(stallMs)}, and the process ended before it went on`;
  try {
    const file = new ProvisionalFile(place);
    file.write({
      ffdc: FORMAT_VERSION,
      kind: 'incident',
      id,
      ...key,
      message,
      time: new Date().toISOString(),
      writer: place.writer.id,
      occurrence: 1,
      process: { ...info, uptime: process.uptime(), memory: undefined },
      error: { type: 'error', name: STALL, message, frames: [], fields: {} },
      context: [],
      notes: [NOTE],
      uid: '',
    });
    return () => file.remove();
  } catch {
    // A store that cannot be written is warned of by the main thread's own writes.
    return undefined;
  }
}
