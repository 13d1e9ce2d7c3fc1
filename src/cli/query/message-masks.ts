import type { IncidentRecord } from '../../record/incident.js';
import { redactIncident, redactText } from '../../render/redaction/record.js';

/** Counts hold a copy of their incident's message. A secret that only the incident's fields give away must not stay in it. */
export class MessageMasks {
  readonly #masked = new Map<string, string>();

  /** Redacts an incident, and notes what became of its message and root cause. */
  redact(incident: IncidentRecord): IncidentRecord {
    const redacted = redactIncident(incident);
    for (const field of ['message', 'rootCause'] as const)
      if (redacted[field] !== incident[field]) this.#masked.set(incident[field] ?? '', redacted[field] ?? '');
    return redacted;
  }

  of(text: string): string {
    return this.#masked.get(text) ?? redactText(text);
  }
}
