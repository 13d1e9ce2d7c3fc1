import type { Text } from '../record/value.js';
import { maskCutText } from './copy/copy-facts.js';
import type { RenderContext } from './describe.js';
import { withoutInsertedText } from './inserted-text.js';
import { sizeOf } from './size.js';

/** A string this short is never cut to fit the budget, since the `cut` node would be longer. */
const SHORT_STRING_LENGTH = 120;

/** Masks and cuts the strings of one incident. */
export class TextRenderer {
  readonly #context: RenderContext;
  /** How many more characters may be searched for secrets. Masking can shrink a long string, so the budget is no limit. */
  #searchableLength: number;

  constructor(context: RenderContext, budget: number) {
    this.#context = context;
    this.#searchableLength = 2 * budget;
  }

  /** `room` is the bytes that a long string may take in the record. */
  render(given: string, ownLimit: number | undefined, room: number): Text {
    const { redactor, maxStringLength } = this.#context;
    const wanted = ownLimit === undefined ? maxStringLength : Math.min(ownLimit, maxStringLength);
    const cutCopy = maskCutText(given, (start, limit) => {
      const written = withoutInsertedText(start);
      return this.#longText(written, Math.max(0, Math.min(wanted, limit - start.length + written.length)), room);
    });
    if (cutCopy) return cutCopy;
    const text = withoutInsertedText(given);
    return text.length <= SHORT_STRING_LENGTH ? redactor.text(text, wanted) : this.#longText(text, wanted, room);
  }

  #longText(text: string, wanted: number, room: number): Text {
    const { redactor } = this.#context;
    const share = Math.min(room, this.#searchableLength);
    let limit = Math.min(wanted, Math.max(SHORT_STRING_LENGTH, Math.floor(share)));
    for (;;) {
      const masked = redactor.text(text, limit, limit < wanted ? 'budget' : 'length');
      this.#searchableLength -= Math.min(limit, text.length);
      const size = sizeOf(masked, 16);
      if (size <= share + 4 * SHORT_STRING_LENGTH || limit <= SHORT_STRING_LENGTH) return masked;
      limit = Math.max(SHORT_STRING_LENGTH, Math.floor((Math.min(limit, text.length) * share * 0.9) / size));
    }
  }
}
