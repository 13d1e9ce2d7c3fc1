import { MAX_RECORD_NESTING } from '../format.js';
import type { ValueNode } from '../value.js';
import { anyNumber, anyString, type Check, is, isObject, listOf, mapOf, optional, shape } from './schema.js';

/** Checks that a stored value can be printed. A node of an unknown type passes, and is printed as unknown. */
export const checkValue: Check = (value, depth) => {
  if (typeof value !== 'object' || value === null) return value === undefined ? '' : undefined;
  if (depth > MAX_RECORD_NESTING || !isObject(value) || typeof value.type !== 'string') return '';
  return Object.hasOwn(NODES, value.type) ? NODES[value.type as ValueNode['type']](value, depth) : undefined;
};

function stringOr(...types: string[]): Check {
  return (value, depth) => {
    if (typeof value === 'string') return undefined;
    return isObject(value) && types.includes(value.type as string) ? checkValue(value, depth) : '';
  };
}

export const checkText: Check = stringOr('text');

const name = optional(anyString);
const number = optional(anyNumber);
const cutNode = shape({ reason: anyString, class: name, size: number, omitted: number });
const cut = optional(cutNode);
const scalar = shape({ class: name, text: optional(checkText) });
const list = shape({ class: name, size: anyNumber, items: listOf(checkValue), cut });
const pair: Check = (value, depth) =>
  is((entry) => Array.isArray(entry) && entry.length === 2)(value, depth) ?? listOf(checkValue)(value, depth);

export const checkFrames: Check = listOf(
  shape({
    function: name,
    file: name,
    line: number,
    column: number,
    package: name,
    source: optional(shape({ file: name, line: anyNumber, firstLine: anyNumber, lines: listOf(checkText) })),
    locals: optional(mapOf(checkValue)),
  }),
);

const NODES: Record<ValueNode['type'], Check> = {
  undefined: scalar,
  number: scalar,
  bigint: scalar,
  symbol: scalar,
  function: scalar,
  date: scalar,
  regexp: scalar,
  url: scalar,
  literal: scalar,
  text: shape({ parts: listOf(stringOr('redacted', 'cut')) }),
  binary: shape({ class: anyString, size: anyNumber, text: optional(checkText), hex: name, cut }),
  object: shape({ class: name, formatter: name, fields: mapOf(checkValue), cut }),
  array: list,
  set: list,
  map: shape({ class: name, size: anyNumber, entries: listOf(pair), cut }),
  error: shape({
    name: anyString,
    message: checkText,
    code: name,
    frames: checkFrames,
    stackText: optional(checkText),
    formatter: name,
    fields: mapOf(checkValue),
    cause: optional(checkValue),
    errors: optional(listOf(checkValue)),
    cut,
  }),
  cut: cutNode,
  redacted: shape({ reason: anyString }),
  unread: shape({ reason: anyString }),
  cycle: shape({ class: name }),
};
