export type JobName = 'stalls' | 'deaths';

export interface JobMessage {
  name: JobName;
  data: unknown;
}

/** The values of the one integer by which the two threads agree on the worker's inspector session. */
export const SESSION_STATE = { idle: 0, connected: 1, closed: 2 } as const;
