import { counted, visible } from '../../print/text.js';
import { fieldBranches, frameText, textLines } from '../../print/value.js';
import type { Frame, SourceExcerpt } from '../../record/value.js';
import { MARKED, Painted } from './painted.js';
import { Tree } from './tree.js';

/** A run of up to this many library frames is not folded, as folding it would save no space. */
const MAX_UNFOLDED = 2;

/** A stack without application frames shows this many frames from the top. */
const TOP_FRAMES = 8;

/** The limit on the indent of a wrapped line of source. More would leave no room for the line on a phone. */
const MAX_WRAP_INDENT_CHARS = 12;

/** The frame that threw and the application's are always shown. Long runs of others fold away. */
export function Stack({ frames }: { frames: readonly Frame[] }) {
  const top = frames.some(({ app }) => app) ? 1 : TOP_FRAMES;
  const runs: { isShown: boolean; frames: Frame[] }[] = [];
  for (const [index, frame] of frames.entries()) {
    const [isShown, run] = [index < top || frame.app === true, runs.at(-1)];
    if (run?.isShown === isShown) run.frames.push(frame);
    else runs.push({ isShown, frames: [frame] });
  }
  return (
    <div class="stack">
      {runs.map((run, index) => {
        const lines = run.frames.map((frame, at) => <FrameLine key={at} frame={frame} />);
        if (run.isShown || lines.length <= MAX_UNFOLDED) return lines;
        return (
          <details key={index}>
            <summary class="dim">{counted(lines.length, 'library frame')}</summary>
            {lines}
          </details>
        );
      })}
    </div>
  );
}

function FrameLine({ frame }: { frame: Frame }) {
  const locals = fieldBranches(frame.locals ?? {}, undefined, MARKED);
  return (
    <div class={frame.app ? 'frame app' : 'frame'}>
      <div>{frameText(frame)}</div>
      {frame.source && <Source excerpt={frame.source} />}
      {locals.length > 0 && (
        <div class="locals">
          <h3>Locals</h3>
          <Tree branches={locals} open="none" />
        </div>
      )}
    </div>
  );
}

/** Lines lose the indentation that they share, and a long one wraps to the right of its own start. */
function Source({ excerpt: { file, line, firstLine, lines } }: { excerpt: SourceExcerpt }) {
  const texts = lines.map((text) => textLines(text, MARKED).join(' '));
  const indentOf = (text: string): number => text.search(/[^ ]|$/);
  const shared = Math.min(...texts.filter((text) => text.trim()).map(indentOf));
  return (
    <div class="source">
      {file !== undefined && <p class="dim">{visible(`from ${file}:${line}`)}</p>}
      <table>
        <tbody>
          {texts
            .map((text) => text.slice(shared))
            .map((text, index) => (
              <tr key={index} aria-current={firstLine + index === line}>
                <th>{firstLine + index}</th>
                <td style={{ '--hang': `${Math.min(MAX_WRAP_INDENT_CHARS, indentOf(text) + 2)}ch` }}>
                  <Painted text={text} />
                </td>
              </tr>
            ))}
        </tbody>
      </table>
    </div>
  );
}
