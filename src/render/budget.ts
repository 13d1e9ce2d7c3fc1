import type { ErrorNode, Fields, Frame } from '../record/value.js';
import type { DescribedValue } from './describe.js';
import { lineSize, sizeOf } from './size.js';

// How many bytes of an incident's budget a node takes, and how a stack is shortened when the budget runs low.

export function cost({ node, children }: DescribedValue, indent: number): number {
  return sizeOf(node, indent) + (children?.total ? cutReserve(indent) : 0);
}

/** The bytes of a field without its value. Allows for the number that `addField` adds to a duplicate name. */
export function fieldSize(fields: Fields, name: string, indent: number): number {
  return lineSize(indent, name) + (Object.hasOwn(fields, name) ? ' (9999999)'.length : 0);
}

/** The bytes reserved for a `cut` node while a container is being filled, in case the budget runs out. */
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

/** Fits frames into `room` bytes by dropping the source excerpts first, and then the outer frames. */
export function fitFrames(frames: Frame[], indent: number, room: number): Frame[] {
  if (room > 1_500_000 || frames.length === 0 || sizeOf(frames, indent) <= room) return frames;
  let fitted = frames.map(({ source: _, ...frame }) => frame);
  while (fitted.length > 0 && sizeOf(fitted, indent) > room) fitted = fitted.slice(0, fitted.length >> 1);
  return fitted;
}
