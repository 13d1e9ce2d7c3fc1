import { addField, type Fields, isNode, type Value } from '../../record/value.js';
import { MAX_NAME_LENGTH, type RenderContext } from '../../render/describe.js';
import { renderGroups } from '../../render/elements.js';
import { isError } from '../../render/errors.js';
import { formatTo, matchingFormatters } from '../../render/formatter.js';
import { omittedFields } from '../../render/omit.js';
import type { Redactor } from '../../render/redaction/redactor.js';
import { isReadable, property, prototypesOf } from '../../render/reflect.js';
import type { LiveFrame, Variable } from './locals.js';

/** Nobody chose to pass these values, so they get less room than those that were passed. */
const MAX_STRING_LENGTH = 2000;
const MIN_ITEMS = 5;

/** How far a variable of a cause's frame is indented in the record. */
const INDENT = 10;

/** Renders and redacts the variables of each frame, within `budget` bytes. The `errors` are shown elsewhere. */
export function renderLocals(
  frames: readonly LiveFrame[],
  errors: readonly unknown[],
  context: Omit<RenderContext, 'stackOf'>,
  budget: number,
): Map<LiveFrame, Fields> {
  const { redactor } = context;
  for (const { variables } of frames) redactor.studyTogether(variables.map(({ name, value }) => [name, value]));
  const isSecret = secretsAmong(
    frames.flatMap(({ variables }) => variables),
    redactor,
  );
  const isWorthShowing = (variable: Variable): boolean => {
    const { isShown, value } = variable;
    return isShown && !(isError(value) && errors.includes(value)) && isReachable(variable, isSecret, context);
  };
  const shown = frames.map(({ variables }) => variables.filter(isWorthShowing));
  const open = shown.flat().filter((variable) => !hasSecretName(variable, redactor) && !isSecret(variable.value));
  // Each value is put in a holder, and so is found rather than passed: of a long list, only the start is shown.
  const [values = [], privateFields = []] = renderGroups(
    [
      { values: open.map(({ name, value }) => ({ [name]: value })), indent: INDENT },
      { values: open.map((variable) => ({ fields: allowedPrivateFields(variable) })), indent: INDENT },
    ],
    {
      ...context,
      depth: context.depth + 1,
      nestedItems: Math.max(MIN_ITEMS, context.nestedItems),
      maxStringLength: Math.min(MAX_STRING_LENGTH, context.maxStringLength),
      stackOf: () => ({ frames: [] }),
    },
    budget,
  );
  const nodes = new Map(open.map((variable, at) => [variable, joined(held(values[at]), held(privateFields[at]))]));
  return new Map(
    frames.map((frame, at) => {
      const fields: Fields = {};
      for (const variable of shown[at] ?? []) {
        const node = nodes.has(variable)
          ? (nodes.get(variable) as Value)
          : ({ type: 'redacted', reason: 'name' } as const);
        addField(fields, redactor.name(variable.name, MAX_NAME_LENGTH), node);
      }
      return [frame, fields];
    }),
  );
}

/** A secret keeps its value as it is passed from frame to frame, but not its name. */
function secretsAmong(variables: readonly Variable[], redactor: Redactor): (value: unknown) => boolean {
  const named = variables.filter((variable) => hasSecretName(variable, redactor));
  // A small number is equal to others by chance.
  const values = new Set(named.map(({ value }) => value).filter((one) => typeof one !== 'number' || one >= 100));
  for (const value of values) redactor.learn(value);
  return (value) => values.has(value);
}

function hasSecretName({ name, aliases, value, steps }: Variable, { names }: Redactor): boolean {
  return !steps && [name, ...aliases].some((one) => names.hides(one, value));
}

/** A part of a variable is shown only if a rendering of the whole, given the room, would come to it. */
function isReachable(
  { steps = [], value }: Variable,
  isSecret: (value: unknown) => boolean,
  { redactor, formatters }: Omit<RenderContext, 'stackOf'>,
): boolean {
  return steps.every(({ holder, key }, at) => {
    const prototypes = prototypesOf(holder);
    const isFormatted = matchingFormatters(formatters, prototypes).length > 0 || property(holder, formatTo);
    if (isFormatted || isSecret(holder)) return false;
    if (typeof key !== 'string') return true;
    return !isOmitted(key, prototypes) && !redactor.names.hides(key, steps[at + 1]?.holder ?? value);
  });
}

function isOmitted(name: string, prototypes: readonly object[]): boolean {
  const omitted = omittedFields(prototypes);
  return omitted !== undefined && (omitted.has(name) || omitted.has(name.replace(/^#/, '')));
}

function allowedPrivateFields({ value, privateFields }: Variable): object | undefined {
  if (!privateFields || !isReadable(value)) return undefined;
  return Object.fromEntries(Object.entries(privateFields).filter(([name]) => !isOmitted(name, prototypesOf(value))));
}

function held(holder: Value | undefined): Value {
  const [value] = isNode(holder) && holder.type === 'object' ? Object.values(holder.fields) : [];
  return value === undefined ? { type: 'cut', reason: 'budget' } : value;
}

/** Where a formatter chose an object's fields, its choice stands. */
function joined(node: Value, privateFields: Value): Value {
  if (!isNode(node) || node.type !== 'object' || node.formatter !== undefined) return node;
  if (!isNode(privateFields) || privateFields.type !== 'object') return node;
  return { ...node, fields: { ...privateFields.fields, ...node.fields } };
}
