import type { Call } from '../record/incident.js';
import { grouped, type Style, visible } from './text.js';
import { type Branch, textLines } from './value.js';

/** A line for each outgoing call, with the answer's body under it. */
export function callBranches(calls: readonly Call[], style: Style): Branch[] {
  return calls.map(({ time, method, url, status, ms, body }) => {
    const result = status === undefined ? (ms === undefined ? 'pending' : 'no answer') : String(status);
    const paint = status === undefined || status >= 400 ? style.red : style.green;
    const took = ms === undefined ? '' : style.dim(` in ${grouped(ms)} ms`);
    const request = `${visible(method)} ${textLines(url, style).join(' ')}`;
    const [first, ...more] = body === undefined ? [] : textLines(body, style);
    while (more.at(-1) === '') more.pop();
    const line = `${style.dim(visible(time.slice(11)))} ${request} → ${paint(result)}${took}`;
    return { line, children: first === undefined ? [] : [{ line: first, more }] };
  });
}
