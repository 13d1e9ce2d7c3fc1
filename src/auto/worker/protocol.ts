export type JobName = 'stalls' | 'deaths';

export interface JobMessage {
  name: JobName;
  data: unknown;
}

/** The states of the worker's inspector session, in an integer that both threads share. */
export const SESSION_STATE = { idle: 0, connected: 1, closed: 2 } as const;
