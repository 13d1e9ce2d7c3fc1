import type { Call } from '../../record/incident.js';
import { isNode, type Text, type Value } from '../../record/value.js';
import type { RenderContext } from '../../render/describe.js';
import { renderGroups } from '../../render/elements.js';
import { type OutgoingCall, SHOWN_LENGTH } from '../requests/outgoing-call.js';

/** The most that a call takes besides its URL and body. */
const CALL_BYTES = 200;

/** Renders and redacts outgoing calls, within `budget` bytes. */
export function renderCalls(
  calls: readonly OutgoingCall[],
  context: Omit<RenderContext, 'stackOf'>,
  budget: number,
): Call[] {
  const bodies = calls.map(({ body }) => body);
  const [urls = [], shownBodies = []] = renderGroups(
    [calls.map(({ url }) => url), bodies].map((values) => ({ values, indent: 6 })),
    { ...context, maxStringLength: Math.min(SHOWN_LENGTH, context.maxStringLength), stackOf: () => ({ frames: [] }) },
    budget - CALL_BYTES * calls.length,
  );
  return calls.map(({ time, method, status, ms }, at) => ({
    time: new Date(time).toISOString(),
    method,
    url: asText(urls[at]),
    status,
    ms,
    body: bodies[at] === undefined ? undefined : asText(shownBodies[at]),
  }));
}

/** Only the start of the text was kept, so how much a cut has left out is not known. */
function asText(value: Value | undefined): Text {
  if (typeof value === 'string') return value;
  if (!isNode(value) || value.type !== 'text')
    return {
      type: 'text',
      parts: [isNode(value) && value.type === 'redacted' ? value : { type: 'cut', reason: 'budget' }],
    };
  return {
    ...value,
    parts: value.parts.map((part) =>
      isNode(part) && part.type === 'cut' ? { type: 'cut', reason: part.reason } : part,
    ),
  };
}
