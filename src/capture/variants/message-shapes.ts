import { splitMessage } from '../../record/causes/reason.js';
import { bothEnds, detached } from '../../record/text.js';
import { withoutInsertedText } from '../../render/inserted-text.js';
import { requireStackRoom } from '../stack-room.js';
import { messageWords } from './message-words.js';

const MAX_SHAPED_LENGTH = 2000;
const MAX_REMEMBERED = 200;
/** Of a longer message, only this much of each end is read. */
const MAX_END_LENGTH = 128 * 1024;

const remembered = new Map<string, readonly string[]>();
let last: { message: string; words: readonly string[] } = { message: '', words: [] };

/**
 * The words of a message's reason, cached by the message and by its `shapeOf`. Finding them runs RegExps, which need
 * `requireStackRoom`, and that costs as much as making an Error.
 */
export function rememberedWords(whole: string): readonly string[] {
  const ends = bothEnds(whole, MAX_END_LENGTH);
  if (ends === last.message) return last.words;
  const message = detached(ends);
  const isShaped = message.length <= MAX_SHAPED_LENGTH;
  const shape = isShaped ? shapeOf(message) : message;
  let words = isShaped ? remembered.get(shape) : undefined;
  if (!words) {
    requireStackRoom();
    const text = isShaped ? detached(shape) : shape;
    words = messageWords(splitMessage(withoutInsertedText(text)).reason);
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    if (isShaped) remembered.set(text, words);
  }
  last = { message, words };
  return words;
}

/** The message with `0` for each word that has a digit, and for each single word in quotes. */
function shapeOf(message: string): string {
  let shape = '';
  let copied = 0;
  for (let at = 0; at < message.length; ) {
    const start = at;
    let hasDigit = false;
    for (; isAlphanumeric(message.charCodeAt(at)); at++) hasDigit ||= message.charCodeAt(at) <= NINE;
    const quote = message[start - 1];
    const isQuoted = (quote === '"' || quote === "'") && message[at] === quote;
    if (at === start) at++;
    else if (hasDigit || isQuoted) {
      shape += `${message.slice(copied, start)}0`;
      copied = at;
    }
  }
  return shape + message.slice(copied);
}

const NINE = 57;

function isAlphanumeric(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || (code >= 48 && code <= NINE);
}
