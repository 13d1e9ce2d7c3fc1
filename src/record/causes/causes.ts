import { MAX_MESSAGE_LENGTH, MAX_RECORD_NESTING } from '../format.js';
import { detached, plainText, shorten } from '../text.js';
import { type ErrorNode, isErrorNode, isNode, type ObjectNode, type Text, type Value } from '../value.js';
import { type CauseReader, chainOf, type ValueKind } from './cause-rule.js';
import { reasonFirst } from './reason.js';

/** The text that lists, such as `ffdc summary`, show for a failure. */
export interface ErrorSummary {
  message: string;
  rootCause?: string;
}

/** The error and its causes, outermost first. A cause that is a plain object is converted to an error node. */
export function causeChain(error: Value): ErrorNode[] {
  const [, ...causes] = chainOf(error, STORED_READER, MAX_RECORD_NESTING);
  return [...(isErrorNode(error) ? [error] : []), ...causes.flatMap((cause) => asError(cause) ?? [])];
}

/** The message and root cause that lists show. */
export function describeError(error: ErrorNode): ErrorSummary {
  const text = plainText(error.message);
  const rootCause = rootCauseTitle(error);
  return { message: forList(reasonFirst(text)) || (rootCause ?? ''), rootCause };
}

/** The innermost cause in one line, if what was thrown has a cause. */
export function rootCauseTitle(thrown: Value): string | undefined {
  const root = chainOf(thrown, STORED_READER, MAX_RECORD_NESTING).slice(1).at(-1);
  if (isText(root)) return forList(plainText(root));
  const error = asError(root);
  return error && forList(errorTitle(error));
}

/** Shortens a long message in the middle, since a library that quotes its input gives the reason at the end. */
export function forList(text: string): string {
  if (text.length <= MAX_MESSAGE_LENGTH) return detached(text);
  const end = text.slice(-KEPT_END_LENGTH).replace(/^[\udc00-\udfff]/, '');
  return detached(shorten(text, MAX_MESSAGE_LENGTH - end.length) + end);
}

const KEPT_END_LENGTH = 150;
const MAX_ITEMS = 10;

/** `Name[code]: message`, as an error is named in one line. */
function errorTitle({ name, code, message, fields }: ErrorNode): string {
  const text = reasonFirst(plainText(message));
  const shown = code ?? [fields.code, ...(text ? [] : [fields.status, fields.statusCode])].find(isCode);
  const { constraint } = fields;
  const constraintText = typeof constraint === 'string' && !text.includes(constraint) ? ` (${constraint})` : '';
  return `${name}${shown ? `[${shown}]` : ''}${text ? `: ${text}` : ''}${constraintText}`;
}

function asError(value: Value | undefined): ErrorNode | undefined {
  if (!isNode(value) || value.type !== 'object') return isErrorNode(value) ? value : undefined;
  const { name, code, message } = value.fields;
  return {
    type: 'error',
    name: typeof name === 'string' && name !== '' ? name : (value.class ?? 'Error'),
    code: typeof code === 'string' ? code : undefined,
    message: isText(message) ? message : '',
    frames: [],
    fields: value.fields,
  };
}

function isText(value: Value | undefined): value is Text {
  return typeof value === 'string' || (isNode(value) && value.type === 'text');
}

function isCode(value: Value | undefined): boolean {
  return typeof value === 'string' || typeof value === 'number';
}

function kindOfObject({ fields }: ObjectNode): ValueKind {
  if (isText(fields.message)) return 'errorLike';
  return [fields.code, fields.status, fields.statusCode].some(isCode) ? 'coded' : 'object';
}

/** Lets the rule in `cause-rule.ts` read stored value nodes. */
const STORED_READER: CauseReader<Value> = {
  kindOf(value) {
    if (isText(value)) return 'text';
    if (!isNode(value)) return 'other';
    if (value.type === 'object') return kindOfObject(value);
    return value.type === 'error' ? 'error' : value.type === 'array' ? 'list' : 'other';
  },
  namesOf(holder) {
    if (isErrorNode(holder)) return ['errors', 'cause', ...Object.keys(holder.fields)];
    return isNode(holder) && holder.type === 'object' ? Object.keys(holder.fields) : [];
  },
  field(holder, name) {
    const { cause, errors, fields } = holder as ErrorNode;
    if (!isErrorNode(holder)) return fields[name];
    if (name === 'errors' && errors) return { type: 'array', size: errors.length, items: errors };
    return name === 'cause' ? cause : fields[name];
  },
  itemsOf(holder) {
    if (!isNode(holder)) return [];
    return holder.type === 'array' ? holder.items : Object.values((holder as ObjectNode).fields).slice(0, MAX_ITEMS);
  },
};
