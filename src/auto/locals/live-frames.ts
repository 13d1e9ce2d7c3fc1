import type { LiveFrame, Place, Position } from '../../capture/incident/locals.js';
import type { SourceMapping } from '../../capture/stacks/source-map.js';
import type { Connection } from '../inspector/connection.js';
import { WHOLE_SCRIPT } from './script-text.js';
import type { Scripts } from './scripts.js';
import type { FrameSnapshot } from './snapshot.js';
import { variablesOf } from './variables.js';

/** Reads the frames of a snapshot for an incident. */
export function liveFrames(frames: readonly FrameSnapshot[], scripts: Scripts, connection: Connection): LiveFrame[] {
  return frames.map((frame, index) => {
    const code = scripts.codeOf(frame.scriptId);
    const { file } = scripts.fileOf(frame.scriptId);
    const generated: Place = { file, at: frame.at, ...(frame.extent ?? WHOLE_SCRIPT) };
    const original = code.map && originalPlace(generated, code.map);
    // A loader that compiles in memory keeps the file's name, and only the source's lines are found in that file.
    const [line, column] = original && original.file === file ? original.at : frame.at;
    return {
      frame: { function: frame.name || undefined, file, line, column, async: frame.isAwaiting, app: true },
      places: original ? [original, generated] : [generated],
      variables: variablesOf(frame, code, index === 0, connection),
    };
  });
}

function originalPlace({ at, start, end }: Place, map: SourceMapping): Place | undefined {
  const origin = map.originalPosition(...at);
  if (!origin) return undefined;
  const lineOf = (position: Position): number => {
    const bound = map.originalPosition(...position);
    return bound?.file === origin.file ? bound.line : origin.line;
  };
  return {
    file: origin.file,
    at: [origin.line, origin.column],
    start: [Math.min(origin.line, lineOf(start)), 1],
    end: [Math.max(origin.line, lineOf([end[0], end[1] - 1])), Infinity],
  };
}
