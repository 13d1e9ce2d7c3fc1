import type { ErrorNode, ListNode, MapNode, ObjectNode } from '../record/value.js';
import type { Child } from './children.js';
import { isSmallBody } from './whole-body.js';

/** Where a value stands within its element, which decides how much of it is shown. */
export interface ValuePosition {
  /** Levels below the element. */
  level: number;
  /** See `Child.passed`. */
  passed: boolean;
  /** The value is in an error's own details, where the first items of a nested list are shown too. */
  isDetail: boolean;
  /** Levels allowed beyond the option `depth`. */
  extraDepth: number;
  /** The items or keys of this value are names of columns or fields, without their values. */
  listsNames: boolean;
  /** The value is, or is in, the body of a request that is shown whole. */
  isInBody: boolean;
}

export const ELEMENT_POSITION: ValuePosition = {
  level: 0,
  passed: true,
  isDetail: false,
  extraDepth: 0,
  listsNames: false,
  isInBody: false,
};

/** Fields of an error that hold the data that the application sent, and so are not details of the error. */
const SENT_VALUE_FIELDS = ['args', 'arguments', 'params', 'parameters', 'bindings', 'values'];

/** Fields in which Prisma, MongoDB, validators and HTTP servers explain an error, several levels down. */
const EXPLANATION_FIELDS = ['meta', 'errInfo', 'issues', 'details', 'response', 'responseBody'];
export const EXPLANATION_DEPTH = 4;

/** The formatters of requests. */
const REQUEST = /^(?:http\.IncomingMessage|http2\.Http2ServerRequest|fastify)$/;

const NAME_LIST_FIELD =
  /(?:target|fields|col(?:umn)?s|attributes|names|keys|path|required|select|returning|pattern|projection|sort|errors)$/i;

export function positionOf(
  { slot, key, value, passed = false }: Child,
  parent: ObjectNode | ListNode | MapNode | ErrorNode,
  { level, isDetail: isInDetail, extraDepth, isInBody: isParentInBody }: ValuePosition,
): ValuePosition {
  const isOfError = parent.type === 'error';
  // An error that has been through JSON is a plain object, but its `cause` is still a cause.
  const isLinked =
    slot === 'cause' ||
    slot === 'error' ||
    (key === 'cause' && level === 0 && parent.type === 'object' && Object.hasOwn(parent.fields, 'message'));
  const explains = isOfError && level === 0 && EXPLANATION_FIELDS.includes(key as string);
  const isDetail =
    (isOfError ? explains || !parent.formatter : isInDetail && !parent.class) &&
    !SENT_VALUE_FIELDS.includes(key as string);
  const isOfRequest = key === 'body' && level === 0 && parent.type === 'object' && REQUEST.test(parent.formatter ?? '');
  const isInBody = isParentInBody || (isOfRequest && isSmallBody(value));
  return {
    level: isLinked ? level : level + 1,
    passed: passed || isInBody,
    isDetail,
    isInBody,
    extraDepth: isInBody ? Infinity : explains ? EXPLANATION_DEPTH : isDetail ? extraDepth : 0,
    listsNames: typeof key === 'string' && NAME_LIST_FIELD.test(key.slice(-16)),
  };
}
