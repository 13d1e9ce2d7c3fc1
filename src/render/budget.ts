import type { ErrorNode, Fields, Frame } from '../record/value.js';
import type { Description } from './describe.js';
import { lineSize, sizeOf } from './size.js';

// What nodes take of an incident's budget, and how stacks give way when it is short.

export function cost({ node, children }: Description, indent: number): number {
  return sizeOf(node, indent) + (children?.total ? cutReserve(indent) : 0);
}

/** A name that is taken gets a number. */
export function fieldSize(fields: Fields, name: string, indent: number): number {
  return lineSize(indent, name) + (Object.hasOwn(fields, name) ? ' (9999999)'.length : 0);
}

/** An open container holds back room for the mark that says it was cut. */
export function cutReserve(indent: number): number {
  return 5 * indent + 100;
}

export function fitStack(node: ErrorNode, indent: number, room: number): void {
  const fitted = fitFrames(node.frames, indent + 2, room);
  if (fitted === node.frames) return;
  const omitted = node.frames.length - fitted.length;
  node.frames = fitted;
  node.stackText = { type: 'text', parts: [{ type: 'cut', reason: 'budget', omitted }] };
}

/** When room is short, the source excerpts go first and then the outer frames. */
export function fitFrames(frames: Frame[], indent: number, room: number): Frame[] {
  if (room > 1_500_000 || frames.length === 0 || sizeOf(frames, indent) <= room) return frames;
  let fitted = frames.map(({ source: _, ...frame }) => frame);
  while (fitted.length > 0 && sizeOf(fitted, indent) > room) fitted = fitted.slice(0, fitted.length >> 1);
  return fitted;
}
