/** The parts that are read here of what OpenTelemetry's API and Sentry share between their copies. */
interface Span {
  spanContext(): { traceId: string };
}

interface Scope {
  getPropagationContext(): { traceId: string };
  _sentrySpan?: Span | WeakRef<Span>;
}

interface Shared {
  [OTEL]?: { context?: { active(): { getValue(key: symbol): Span | undefined } } };
  __SENTRY__?: { version?: string } & Record<string, { acs?: { getCurrentScope(): Scope } } | undefined>;
}

const OTEL: unique symbol = Symbol.for('opentelemetry.js.api.1');
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN');
const VALID = /^(?!0+$)[0-9a-f]{32}$/;

/** The id of the trace that OpenTelemetry or Sentry has active, if either is loaded. */
export function activeTraceId(): string | undefined {
  const { [OTEL]: otel, __SENTRY__: sentry } = globalThis as Shared;
  try {
    const id =
      otel?.context?.active().getValue(SPAN)?.spanContext().traceId ??
      traceOf(sentry?.[sentry.version ?? '']?.acs?.getCurrentScope());
    return typeof id === 'string' && VALID.test(id) ? id : undefined;
  } catch {
    return undefined;
  }
}

function traceOf(scope: Scope | undefined): string | undefined {
  const span = scope?._sentrySpan instanceof WeakRef ? scope._sentrySpan.deref() : scope?._sentrySpan;
  return (span?.spanContext() ?? scope?.getPropagationContext())?.traceId;
}
