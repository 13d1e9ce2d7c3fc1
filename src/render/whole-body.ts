import { bytesOf } from './bytes.js';
import { keysOf } from './keys.js';
import { isReadable, ownProperty } from './reflect.js';

const MAX_BODY_BYTES = 64 * 1024;

/** Whether a request's body would take at most `MAX_BODY_BYTES` as JSON, going by its characters. A cycle never does. */
export function isSmallBody(body: unknown): boolean {
  let room = MAX_BODY_BYTES;
  const open = [body];
  while (open.length > 0 && room >= 0) {
    const value = open.pop();
    if (typeof value === 'string') room -= value.length + (value === body ? 0 : 2);
    else if (typeof value !== 'object' || !isReadable(value)) room -= typeof value === 'number' ? `${value}`.length : 4;
    else if (ArrayBuffer.isView(value)) room -= bytesOf(value)?.length ?? Infinity;
    else if (Array.isArray(value)) {
      room -= 1 + value.length;
      for (let at = 0; at < value.length && room >= 0; at++) open.push(ownProperty(value, at));
    } else {
      for (const key of keysOf(value)) {
        room -= key.length + 4;
        if (room < 0) break;
        open.push(ownProperty(value, key));
      }
    }
  }
  return room >= 0;
}
