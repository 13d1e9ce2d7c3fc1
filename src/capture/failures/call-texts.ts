import { callTextOf, withoutOwnFrames } from '../occurrence.js';

const MAX_TEXTS = 100;

const texts = new Map<string, string>();

/** The frames of the call of `boundary`. The failures of one logging call share one string. */
export function sharedCallText(boundary: CallableFunction): string {
  const text = withoutOwnFrames(callTextOf(boundary));
  if (texts.size >= MAX_TEXTS) texts.clear();
  if (!texts.has(text)) texts.set(text, text);
  return texts.get(text) as string;
}
