const START = /^\{"ffdc":1,"kind":"incident","id":"([0-9a-f]{12})"(?:,"variant":"([0-9a-f]+)")?/;

/** This many bytes from the start of an incident's file hold its key's id and its variant. */
export const START_BYTES = 128;

export interface IncidentStart {
  id: string;
  variant: string | undefined;
}

/** The id and variant in the first bytes of an incident's file. Undefined if it does not begin as ffdc writes it. */
export function parseIncidentStart(bytes: Buffer): IncidentStart | undefined {
  const [, id, variant] = START.exec(bytes.toString('latin1').replace(/\s/g, '')) ?? [];
  return id === undefined ? undefined : { id, variant };
}
