import { addField, type Fields, isNode, type Value } from '../../record/value.js';
import { MAX_NAME_LENGTH, type RenderContext } from '../../render/describe.js';
import { renderGroups } from '../../render/elements.js';
import { isError } from '../../render/errors.js';
import { isReadable } from '../../render/reflect.js';
import type { LiveFrame, Variable } from './locals.js';
import { isOmitted, LocalSecrets } from './locals-secrets.js';

/** Local variables get shorter strings than the context that the application passed on purpose. */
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
  const secrets = new LocalSecrets(frames, context);
  const isWorthShowing = (variable: Variable): boolean =>
    variable.isShown && !(isError(variable.value) && errors.includes(variable.value)) && secrets.canReach(variable);
  const shown = frames.map(({ variables }) => variables.filter(isWorthShowing));
  const open = shown.flat().filter((variable) => !secrets.hides(variable));
  // Each value is wrapped in an object, so that the limit `nestedItems` applies to it: of a long list, only the start
  // is shown.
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

function allowedPrivateFields({ value, privateFields }: Variable): object | undefined {
  if (!privateFields || !isReadable(value)) return undefined;
  return Object.fromEntries(Object.entries(privateFields).filter(([name]) => !isOmitted(value, name)));
}

function held(holder: Value | undefined): Value {
  const [value] = isNode(holder) && holder.type === 'object' ? Object.values(holder.fields) : [];
  return value === undefined ? { type: 'cut', reason: 'budget' } : value;
}

/** Adds the private fields to a rendered object, unless a formatter chose its fields. */
function joined(node: Value, privateFields: Value): Value {
  if (!isNode(node) || node.type !== 'object' || node.formatter !== undefined) return node;
  if (!isNode(privateFields) || privateFields.type !== 'object') return node;
  return { ...node, fields: { ...privateFields.fields, ...node.fields } };
}
