import { detached } from '../text.js';
import type { Frame } from '../value.js';
import { pathFromRoot, unaliased } from './paths.js';

const MAX_FRAMES = 200;
const MAX_REMEMBERED = 1000;
const MAX_LINE_LENGTH = 2048;

/** Reads the `at …` lines of a Node.js stack. Paths below `root`, or in its workspace, are made relative to it. */
export function parseFrames(text: string, root: string): { frames: Frame[]; after: string } {
  const lines = text.split('\n', MAX_FRAMES + 1000);
  const frames: Frame[] = [];
  let index = 0;
  for (; index < lines.length; index++) {
    const line = (lines[index] as string).slice(0, MAX_LINE_LENGTH).trim();
    if (!line.startsWith('at ') || frames.length === MAX_FRAMES) break;
    frames.push(rememberedFrame(line, root));
  }
  return { frames, after: lines.slice(index).join('\n').trim() };
}

/** The line that gRPC, Bluebird or mysql writes between its own frames and those of the call that started its work. */
const STACK_SEPARATOR = /^(?:for call at|From previous \w+:|[-=]{3,}[^\n]{0,80})\r?\n(?=\s*at )/;

/** Like `parseFrames`, but continues where a library has joined stacks. Keys are made from the first stack alone. */
export function parseJoinedFrames(text: string, root: string): { frames: Frame[]; after: string } {
  let { frames, after } = parseFrames(text, root);
  while (after !== '' && frames.length < MAX_FRAMES) {
    const separator = STACK_SEPARATOR.exec(after);
    if (!separator) break;
    const next = parseFrames(after.slice(separator[0].length).trimStart(), root);
    frames = frames.concat(next.frames).slice(0, MAX_FRAMES);
    after = next.after;
  }
  return { frames, after };
}

/** Parsed frames by their line of text, since most stacks have the same outer frames. */
const remembered = { root: '', frames: new Map<string, Frame>() };

function rememberedFrame(line: string, root: string): Frame {
  if (remembered.root !== root || remembered.frames.size >= MAX_REMEMBERED)
    Object.assign(remembered, { root, frames: new Map() });
  let frame = remembered.frames.get(line);
  if (!frame) {
    const copy = detached(line);
    frame = parseFrame(copy.slice('at '.length), root);
    remembered.frames.set(copy, frame);
  }
  return frame;
}

const OTHER_APP_FILE = /^(?:[A-Za-z]:\/|webpack(?:-internal)?:|\[(?:eval|stdin)\]$)/;

function parseFrame(text: string, root: string): Frame {
  const frame: Frame = {};
  const isAsync = text.startsWith('async ');
  let place = isAsync ? text.slice(6) : text;
  // A path may hold parentheses, but a frame without a function never ends in one.
  const open = place.endsWith(')') ? place.indexOf(' (') : -1;
  if (open >= 0) {
    frame.function = place.slice(0, open);
    place = place.slice(open + 2, -1);
  }
  const position = /:(\d{1,9})(?::(\d{1,9}))?$/.exec(place);
  const file = unaliased(pathOf(position ? place.slice(0, position.index) : place), root);
  const slashed = file.replaceAll('\\', '/');
  const fromRoot = pathFromRoot(file, root);
  frame.file = fromRoot ?? file;
  if (position) frame.line = Number(position[1]);
  if (position?.[2]) frame.column = Number(position[2]);
  if (isAsync) frame.async = true;

  const installed = file.startsWith('eval at ')
    ? undefined
    : packageOf(fromRoot === undefined ? slashed : `/${fromRoot}`);
  if (installed) frame.package = installed;
  else if (position && (slashed[0] === '/' || (!slashed.startsWith('node:') && OTHER_APP_FILE.test(slashed))))
    frame.app = true;
  return frame;
}

/** Converts a `file:` URL to a path. A plain path is returned unchanged, percent signs included. */
function pathOf(place: string): string {
  if (!place.startsWith('file://')) return place;
  if (/^file:\/{3}[^%?#:]*$/.test(place)) return place.slice('file://'.length);
  const path = place
    .slice('file://'.length)
    .replace(/[?#].*/, '')
    .replace(/^\/(?=[A-Za-z]:)/, '')
    .replace(/^(?![A-Za-z]:|\/)/, '//');
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

export function packageOf(path: string): string | undefined {
  const at = path.lastIndexOf('/node_modules/');
  return at < 0 ? undefined : /^(?:@[^/]+\/)?[^/]+/.exec(path.slice(at + '/node_modules/'.length))?.[0];
}
