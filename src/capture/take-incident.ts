import { HANG, type Incident, incidentUid } from '../record/incident.js';
import { linkedErrors } from '../render/causes.js';
import type { Redactor } from '../render/redaction/redactor.js';
import { isReadable, property } from '../render/reflect.js';
import { parsedParts } from '../render/request-formatters.js';
import type { Configuration } from './config/configuration.js';
import type { Registry } from './extensions/registry.js';
import { type Hidden, hiddenIn, maskHidden } from './hidden.js';
import { buildIncident, type IncidentParts } from './incident/build.js';
import { describeThrown } from './incident/headline.js';
import type { LocalsSource } from './incident/locals.js';
import { callTextOf, type Occurrence } from './occurrence.js';
import type { Flows } from './requests/flow.js';
import { activeTraceId } from './requests/trace-id.js';

/** Which occurrence an incident is of. */
type OccurrenceId = Pick<IncidentParts, 'key' | 'time' | 'writer' | 'number' | 'variant' | 'notes'>;

interface Sources {
  configuration: Configuration;
  flows: Flows;
  formatters: Registry<'formatter'>;
  collectors: Registry<'collector'>;
  locals: LocalsSource | undefined;
  isWatching: boolean;
  hidden: Hidden;
}

/** Makes the incident, in the current async context or in the one that the occurrence has kept. */
export function takeIncident(
  { configuration: { facts }, flows, formatters, collectors, locals, isWatching, hidden }: Sources,
  subject: OccurrenceId,
  occurrence: Occurrence,
  { isNested, hasLocals = true }: { isNested: boolean; hasLocals?: boolean },
  redactor: Redactor = facts.newRedactor(),
): Incident {
  const { kept } = occurrence;
  const { key, writer, number, variant, notes } = subject;
  if (kept?.draft?.id === key.id) {
    // Readers look for the variant in a file's first bytes.
    const { ffdc, kind, id, ...rest } = kept.draft;
    return { ffdc, kind, id, variant, ...rest, writer, occurrence: number, uid: incidentUid(id, writer, number) };
  }
  const { error, reporter, context = [], call } = occurrence;
  if (kept?.note) notes.push(kept.note);
  // A request that has ended and is passed by the application must not be shown a second time, as its copy.
  for (const element of context) flows.recognize(element);
  const flow = kept?.flow ?? flows.current;
  const { params, query, body } = flow.served?.route?.() ?? {};
  if (flow.served) parsedParts.set(flow.served.request, { params, query, body });
  for (const holder of [flow.served, ...flow.values, ...flow.trail]) holder?.secrets?.teach(redactor);
  for (const secrets of kept?.secrets ?? []) secrets.teach(redactor);
  for (const link of locals ? linkedErrors(error) : [])
    for (const secret of locals?.secretsOf?.(link) ?? []) redactor.learn(secret);
  const values = flow.values.map(({ value }) => value);
  const request = isWatching ? flow.served?.shown : undefined;
  const incident = buildIncident(
    {
      ...subject,
      error,
      reporter,
      context: context.filter((element) => !hiddenIn(element)),
      flow: {
        values: !request || values.includes(request) ? values : [request, ...values],
        trail: flow.trail,
        calls: flow.calls ?? [],
      },
      callText: () => callTextOf(call),
      traceId: kept ? kept.traceId : activeTraceId(),
      // No code runs for a request that hangs.
      locals: hasLocals && key.exception !== HANG ? locals : undefined,
    },
    { facts, redactor, formatters: formatters.all, collectors: isNested ? [] : collectors.all },
  );
  const secrets = secretsAmong(params ?? property(flow.served?.request, 'params'), redactor);
  const ofLines = [...context.map(hiddenIn), ...flow.trail.map((crumb) => crumb.hidden)].filter(Boolean);
  const isChanged = maskHidden(incident, [
    hidden,
    { values: secrets, paths: [], omitted: [] },
    ...(ofLines as Hidden[]),
  ]);
  return isChanged ? Object.assign(incident, describeThrown(incident.error)) : incident;
}

/** The values of route parameters with secret names. In the URL they have no name, so they are masked by value. */
function secretsAmong(params: unknown, { names }: Redactor): string[] {
  return (isReadable(params) ? Object.keys(params) : []).flatMap((name) => {
    const value = property(params, name);
    return typeof value === 'string' && names.hides(name, value)
      ? [value, encodeURIComponent(Buffer.from(value).toString())]
      : [];
  });
}
