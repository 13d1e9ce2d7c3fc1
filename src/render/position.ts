import type { ErrorNode, ListNode, MapNode, ObjectNode } from '../record/value.js';
import type { Child } from './children.js';

/** Where a value stands within its element, which decides how much of it is shown. */
export interface Position {
  /** Levels below the element. */
  level: number;
  passed: boolean;
  /** Within what an error says about itself, where even a list that is only found is evidence. */
  isDetail: boolean;
  /** Levels allowed beyond the option `depth`. */
  extraDepth: number;
  /** The items or keys here are the names of columns or fields, and come without their values. */
  listsNames: boolean;
}

export const OF_ELEMENT: Position = { level: 0, passed: true, isDetail: false, extraDepth: 0, listsNames: false };

/** The values that were sent are the application's data, and no part of the complaint. */
const SENT_VALUES = ['args', 'arguments', 'params', 'parameters', 'bindings', 'values'];

/** Where Prisma, MongoDB, validators and other servers say what was wrong, several levels down. */
const EXPLANATIONS = ['meta', 'errInfo', 'issues', 'details', 'response', 'responseBody'];
const EXPLANATION_DEPTH = 4;

const NAMES =
  /(?:target|fields|col(?:umn)?s|attributes|names|keys|path|required|select|returning|pattern|projection|sort|errors)$/i;

export function positionOf(
  { slot, key, passed = false }: Child,
  parent: ObjectNode | ListNode | MapNode | ErrorNode,
  { level, isDetail: isInDetail, extraDepth }: Position,
): Position {
  const isOfError = parent.type === 'error';
  // An error that has been through JSON is a plain object, and has a cause all the same.
  const isLinked =
    slot === 'cause' ||
    slot === 'error' ||
    (key === 'cause' && level === 0 && parent.type === 'object' && Object.hasOwn(parent.fields, 'message'));
  const explains = isOfError && level === 0 && EXPLANATIONS.includes(key as string);
  const isDetail =
    (isOfError ? explains || !parent.formatter : isInDetail && !parent.class) && !SENT_VALUES.includes(key as string);
  return {
    level: isLinked ? level : level + 1,
    passed,
    isDetail,
    extraDepth: explains ? EXPLANATION_DEPTH : isDetail ? extraDepth : 0,
    listsNames: typeof key === 'string' && NAMES.test(key.slice(-16)),
  };
}
