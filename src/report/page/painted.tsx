import type { ComponentChild } from 'preact';
import { PLAIN, type Style } from '../../print/text.js';

/** The printers escape every control character in stored text, so these markers can only come from `MARKED`. */
const [START, NAME_END, END] = ['\x01', '\x02', '\x03'];
const TOKEN = new RegExp(`(${START}\\w+${NAME_END}|${END})`);

/** A `Style` that lets the page use the terminal's printers: it writes markers, which `Painted` turns into spans. */
export const MARKED = Object.fromEntries(
  Object.keys(PLAIN).map((name) => [name, (text: string) => START + name + NAME_END + text + END]),
) as unknown as Style;

export function Painted({ text }: { text: string }) {
  const open: string[] = [];
  const runs = text.split(TOKEN).map((token): ComponentChild => {
    if (token === END) open.pop();
    else if (token.startsWith(START)) open.push(token.slice(1, -1));
    else if (token) return open.length > 0 ? <span class={open.join(' ')}>{token}</span> : token;
    return null;
  });
  return <>{runs}</>;
}
