import type { Call } from '../../record/incident.js';
import { isNode, type Text, type Value } from '../../record/value.js';
import type { RenderContext } from '../../render/describe.js';
import { renderGroups } from '../../render/elements.js';
import { isRandom } from '../../render/redaction/forms.js';
import { type OutgoingCall, SHOWN_LENGTH } from '../requests/outgoing-call.js';

/** The most that a call takes besides its URL and body. */
const CALL_BYTES = 200;
const DATA_BYTES = 512 * 1024;
/** Other services name their keys in many ways, so in a call's URL these are secret if they look random. */
const KEY_IN_QUERY = /[?&]\w{0,32}(?:key|code|ticket|app_?id)=([^&#]{16,})/gi;

/** Renders and redacts outgoing calls, within `budget` bytes. */
export function renderCalls(
  calls: readonly OutgoingCall[],
  context: Omit<RenderContext, 'stackOf'>,
  budget: number,
): Call[] {
  const bodies = calls.map(({ body }) => body);
  const stackOf = (): { frames: [] } => ({ frames: [] });
  for (const { url, secrets } of calls) {
    secrets?.teach(context.redactor);
    for (const [, value = ''] of url.matchAll(KEY_IN_QUERY)) if (isRandom(value)) context.redactor.learn(value);
  }
  // Rendering an answer as data lets the redactor learn what only its shape shows, as in `{ field: 'password', value }`.
  const data = [{ values: bodies.map(parsed), indent: 0 }];
  renderGroups(data, { ...context, depth: 8, nestedItems: 50, formatters: [], stackOf }, DATA_BYTES);
  const [urls = [], shownBodies = []] = renderGroups(
    [calls.map(({ url }) => url), bodies].map((values) => ({ values, indent: 6 })),
    { ...context, maxStringLength: Math.min(SHOWN_LENGTH, context.maxStringLength), stackOf },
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

function parsed(body: string | undefined): unknown {
  try {
    return body && JSON.parse(body);
  } catch {
    return undefined;
  }
}
