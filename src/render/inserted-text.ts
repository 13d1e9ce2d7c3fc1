/** A longer text is not searched, which could copy it. */
const MAX_LENGTH = 64 * 1024;

// The markers are those of src/auto/rewriting/plan.ts. They are not spelt out, since a bundle of the application that
// held them would not be rewritten. V8 may cut a function's text inside an insertion, or end it before the last marker.
const START = String.raw`/\*[$]ffdc\*/`;
const CODE = String.raw`(?:throw |(?!${START})\S)`;
const CUT = String.raw`(?=\.\.\.<omitted>)`;
const WHOLE = String.raw`${START}(?:${CODE}*?(?:/\*[$]\*/|${CUT})|${CODE}*[})])`;
const CUT_START = String.raw`/\*[$](?:f(?:f(?:d(?:c\*?)?)?)?)?${CUT}`;
/** After the cut come the last two characters of the function. */
const CUT_END = String.raw`(?<=<omitted>\.\.\.)[/}]\}`;
const INSERTION = new RegExp(`${WHOLE}|${CUT_START}|${CUT_END}`, 'g');

/** Takes out what `ffdc/auto` has inserted into a function, whose real text V8 quotes in some messages. */
export function withoutInsertedText(text: string): string {
  return text.length <= MAX_LENGTH && text.includes('/*$') ? text.replace(INSERTION, '') : text;
}
