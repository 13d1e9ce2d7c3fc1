import { NOT_QUOTED } from '../plan.js';
import type { RewrittenScripts } from '../scripts.js';
import type { Place } from './quote.js';

const MESSAGE = /^The requested module '(.*)' (?:does not provide an export named|contains conflicting .* name) '(.*)'/;

/** Finds the name that could not be imported, on a line that Node.js will not quote. The error has no position of its own. */
export function failedImport(message: string, scripts: RewrittenScripts): (Place & { width: number }) | undefined {
  const [, specifier, name] = MESSAGE.exec(message) ?? [];
  if (specifier === undefined || name === undefined) return undefined;
  const [from, named] = [specifier, name].map((text) => text.replace(/\W/g, '\\$&'));
  const inBraces = String.raw`[^{};'"]*\{(?:[^{}]*,)?\s*(${named})\s*(?:(?:,|as\s)[^{}]*)?\}`;
  const asDefault = name === 'default' ? String.raw`|\s+([^\s,{*]+)[^;'"]*?` : '';
  const statement = new RegExp(String.raw`\b(?:im|ex)port(?:${inBraces}${asDefault})\s*from\s*['"]${from}['"]`, 'dg');
  for (const script of scripts.all.toReversed()) {
    for (const { indices } of script.text.includes(specifier) ? script.text.matchAll(statement) : []) {
      const [start, end] = indices?.[1] ?? indices?.[2] ?? [0, 0];
      const at = script.positionAt(script.writtenOffset(start));
      if (script.lineText(at[0]).includes(NOT_QUOTED)) return { script, at, width: end - start };
    }
  }
  return undefined;
}
