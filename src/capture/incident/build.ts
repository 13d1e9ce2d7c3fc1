import { FORMAT_VERSION } from '../../record/format.js';
import { type Breadcrumb, type Incident, incidentUid, STALL } from '../../record/incident.js';
import type { Key } from '../../record/key.js';
import { plainText } from '../../record/text.js';
import { type Frame, isNode, type Value } from '../../record/value.js';
import { fitFrames } from '../../render/budget.js';
import { linkedErrors } from '../../render/causes.js';
import { MAX_NAME_LENGTH, type RenderContext } from '../../render/describe.js';
import { type Group, renderGroups } from '../../render/elements.js';
import { isError } from '../../render/errors.js';
import { type Formatter, requireSynchronous } from '../../render/formatter.js';
import { listingOnce } from '../../render/keys.js';
import { rewriteIncident } from '../../render/redaction/incident-fields.js';
import type { Redactor } from '../../render/redaction/redactor.js';
import { sizeOf } from '../../render/size.js';
import type { ProcessFacts } from '../config/process-facts.js';
import { type Collector, matchesFrames } from '../extensions/collectors.js';
import type { Step } from '../requests/breadcrumb.js';
import type { OutgoingCall } from '../requests/outgoing-call.js';
import { failureText } from '../warnings.js';
import { renderCalls } from './calls.js';
import { describeThrown } from './headline.js';
import type { LocalsSource } from './locals.js';
import { type PlacedLocals, placeLocals } from './locals-placing.js';
import { renderLocals } from './locals-rendering.js';
import { IncidentStacks } from './stacks.js';

/** What one incident is built from. */
export interface IncidentParts {
  key: Key;
  time: number;
  writer: string;
  /** The writer's count for the key, this occurrence included. */
  number: number;
  error: unknown;
  reporter: unknown;
  context: readonly unknown[];
  flow: { values: readonly unknown[]; trail: readonly Step[]; calls: readonly OutgoingCall[] };
  /** The frames of the logging call, as text. */
  callText(): string;
  variant?: string | undefined;
  traceId?: string | undefined;
  /** Absent unless the watcher `locals` is on. */
  locals?: LocalsSource | undefined;
  notes: string[];
}

export interface Tools {
  facts: ProcessFacts;
  redactor: Redactor;
  formatters: readonly Formatter[];
  collectors: readonly Collector[];
}

/** No budget has room for this many elements of one collector. */
const MAX_COLLECTED = 20_000;

const MAX_NOTES = 8;
const MAX_NOTE_LENGTH = 300;

/** The most that the key, the messages, the notes and the facts about the process can take. */
const HEAD_BYTES = 36 * 1024;

const MAX_LOCALS_BYTES = 256 * 1024;
const LOCALS_SHARE = 1 / 5;

/** Collects, renders and redacts: everything between the first occurrence and the provider. */
export function buildIncident(occurrence: IncidentParts, tools: Tools): Incident {
  return listingOnce(() => build(occurrence, tools));
}

function build(occurrence: IncidentParts, tools: Tools): Incident {
  const { key, error, reporter, context, flow, writer, number, notes } = occurrence;
  const { facts, redactor, formatters } = tools;
  const { depth, nestedItems, maxStringLength, maxIncidentBytes, env } = facts.settings;
  const note = (what: string, failure: unknown): void => {
    const text = `${what} failed: ${failureText(failure)}`;
    if (notes.length < MAX_NOTES && !notes.includes(text)) notes.push(text);
  };

  // The trail is copied, since an extension may add a breadcrumb while the incident is built.
  const trail = [...flow.trail];
  const stacks = new IncidentStacks(facts, redactor);
  const errors = linkedErrors(error);
  const ownFrames = errors[0] ? stacks.ofError(errors[0]).frames : [];
  // Some stacks, such as a refused connection's, have only frames of Node.js. The logging call's frames then show the
  // place in the application.
  const isPlaced = ownFrames.some(({ app }) => app) || key.exception === STALL;
  const callFrames = isPlaced ? undefined : stacks.ofCall(occurrence.callText());
  const frames = (): Frame[] =>
    (ownFrames.length > 0 ? [] : (callFrames ?? [])).concat(errors.flatMap((link) => stacks.ofError(link).frames));
  const collected = collect(error, frames, tools, note);

  let budget = maxIncidentBytes - HEAD_BYTES;
  const rendering = { depth, nestedItems, maxStringLength, formatters, redactor, note };
  const separate = occurrence.locals && addLocals(occurrence, occurrence.locals, stacks, rendering, budget);
  const separateFrames = separate?.frames ?? callFrames;
  const callStack = separateFrames && fitFrames(stacks.forRecord(separateFrames, true), 2, budget / 4);
  const names = collected.map(({ name }) => redactor.name(name, MAX_NAME_LENGTH));
  const calls = flow.calls.length > 0 ? renderCalls(flow.calls, rendering, budget / 4) : undefined;
  budget -= sizeOf([callStack, names, calls], 2) + 80 * names.length + 90 * trail.length;

  const groups: Group[] = [
    { values: reporter === undefined || reporter === null ? [error] : [error, reporter], indent: 2 },
    { values: [process.argv.slice(1), Object.fromEntries(env.flatMap(variable))], indent: 4 },
    { values: context, indent: 4 },
    { values: flow.values.filter((value) => !context.includes(value)), indent: 4 },
    { values: trail.flatMap(({ message, data }) => [message, data]), indent: 6 },
    ...collected.map(({ elements, total }) => ({ values: elements, total, indent: 8 })),
  ];
  const stackOf = (link: object, withSource: boolean): ReturnType<IncidentStacks['ofError']> => {
    const { frames, rest, message } = stacks.ofError(link);
    return { frames: stacks.forRecord(frames, withSource), rest, message };
  };
  const rendered = renderGroups(groups, { ...rendering, stackOf }, budget);
  const [
    [thrown = null, shownReporter] = [],
    [argv, variables] = [],
    shownContext = [],
    values = [],
    crumbs = [],
    ...elements
  ] = rendered;
  const { message, rootCause } = describeThrown(thrown);
  const info = facts.processInfo();
  if (isNode(argv) && argv.type === 'array') info.argv = argv.cut ? [...argv.items, argv.cut] : argv.items;
  if (isNode(variables) && variables.type === 'object') info.env = variables.fields;

  const incident: Incident = {
    ffdc: FORMAT_VERSION,
    kind: 'incident',
    id: key.id,
    variant: occurrence.variant,
    key: key.key,
    sourceId: key.sourceId,
    probeId: key.probeId,
    exception: key.exception,
    message,
    rootCause,
    time: new Date(occurrence.time).toISOString(),
    writer,
    occurrence: number,
    process: info,
    error: thrown,
    callStack,
    callStackAt: separate?.at === 'throw' ? 'throw' : undefined,
    traceId: occurrence.traceId,
    reporter: shownReporter,
    context: shownContext,
    flow: unlessEmpty(values),
    breadcrumbs: unlessEmpty(breadcrumbsOf(trail, crumbs)),
    calls,
    collected: unlessEmpty(names.map((name, index) => ({ name, elements: elements[index] ?? [] }))),
    notes: unlessEmpty(notes.map((text) => plainText(redactor.text(text, MAX_NOTE_LENGTH)))),
    uid: incidentUid(key.id, writer, number),
  };
  return redactor.hasCopies ? rewriteIncident(incident, redactor.copies) : incident;
}

/** Gives the stacks their local variables, or notes why there are none. Returns the frames that fit no error's stack. */
function addLocals(
  { error, callText, notes }: IncidentParts,
  source: LocalsSource,
  stacks: IncidentStacks,
  rendering: Omit<RenderContext, 'stackOf'>,
  budget: number,
): PlacedLocals['separate'] {
  try {
    const links = [...new Set([error, ...linkedErrors(error)])];
    const framesOf = (link: unknown): Frame[] => (isError(link) ? stacks.ofError(link).frames : []);
    const { ofError, separate, all } = placeLocals(source, links, framesOf, () => stacks.ofCall(callText()));
    const room = Math.min(MAX_LOCALS_BYTES, budget * LOCALS_SHARE);
    stacks.useLocals(ofError, renderLocals(all, links, rendering, room));
    const explanation = source.explain(error);
    if (explanation) notes.push(explanation);
    return separate;
  } catch (failure) {
    rendering.note('Taking local variables', failure);
    return undefined;
  }
}

function collect(
  error: unknown,
  findFrames: () => Frame[],
  { collectors, facts }: Tools,
  note: (what: string, failure: unknown) => void,
): { name: string; elements: readonly unknown[]; total: number }[] {
  const frames = collectors.length > 0 ? findFrames() : [];
  return [...new Set(collectors)].flatMap((collector) => {
    try {
      if (!matchesFrames(collector, frames, facts.application.name)) return [];
      const result: unknown = requireSynchronous(collector.collect(error));
      if (result === undefined) return [];
      const all: unknown[] = Array.isArray(result) ? result : [result];
      return [{ name: collector.name, elements: all.slice(0, MAX_COLLECTED), total: all.length }];
    } catch (failure) {
      note(`Collector "${collector.name}"`, failure);
      return [];
    }
  });
}

function variable(name: string): [string, string][] {
  const value = process.env[name];
  return typeof value === 'string' ? [[name, value]] : [];
}

/** `rendered` holds each crumb's message and data in turn. */
function breadcrumbsOf(trail: Step[], rendered: Value[]): Breadcrumb[] {
  return trail.slice(0, Math.ceil(rendered.length / 2)).map(({ time, data }, index) => ({
    time: new Date(time).toISOString(),
    message: rendered[2 * index] as Value,
    data: data === undefined ? undefined : rendered[2 * index + 1],
  }));
}

function unlessEmpty<Item>(list: Item[]): Item[] | undefined {
  return list.length > 0 ? list : undefined;
}
