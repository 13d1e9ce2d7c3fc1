import type { IncidentRecord } from '../../record/incident.js';
import { redactIncident, redactText } from '../../render/redaction/record.js';

/**
 * Masks an entry's message the same way as its incident's. Only the incident's fields may show that a word is secret.
 */
export class MessageMasks {
  readonly #masked = new Map<string, string>();

  /** Redacts an incident, and remembers the masked forms of its message and root cause. */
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
