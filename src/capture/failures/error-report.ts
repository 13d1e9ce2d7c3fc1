import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import type { Flow, RequestFlow } from '../requests/flow.js';
import type { TrackedRequest } from '../requests/tracked-request.js';

/** A framework has caught an error, or a logger was given one. One failure often gives several reports. */
export type ErrorReport = FrameworkReport | LoggerReport | AnswerReport;

export interface FrameworkReport {
  by: 'framework';
  error: unknown;
  /** The flow of the request that has failed. */
  flow: Flow;
  /** What the incident holds besides the request. */
  context?(): unknown[];
  /** The framework's own wrapper of the request, to be shown in its place. */
  request?: object | undefined;
  /** One request can have many such failures, as it has fields in GraphQL. */
  isOneOfMany?: boolean;
  /** Decides in place of the answer, given the status that the error stands for. */
  decide?: ((status: number) => boolean) | undefined;
}

export interface LoggerReport {
  /** A `mention` is a line below the error level. It counts only as the sole explanation of a 5xx. */
  by: 'log' | 'mention';
  error: unknown;
  /** The error was made from another's stack text. */
  isCopy?: boolean | undefined;
  /** The function of ffdc that the logger called. */
  boundary: CallableFunction;
  context(): unknown[];
  /** For the incident. */
  note?: string;
  /** Those that a copy of the error has lost. */
  secrets?: FoundSecrets | undefined;
}

/** A request is being answered with a 5xx that no report explains. */
export interface AnswerReport extends Omit<LoggerReport, 'by' | 'context'> {
  by: 'answer';
  flow: RequestFlow;
  context?: undefined;
}

export interface ErrorReports {
  /** Whether `watch` has been called. */
  readonly isWatching: boolean;
  /** From now on every request is followed, and an error that a logging call counts is not counted again. */
  watch(): void;
  /** The loggers that a watcher takes the lines of, so that their adapters need not. */
  readonly covered: Set<string>;
  /** Masks in every incident the fields that the application's logger redacts. */
  hide(paths: readonly (readonly string[])[]): void;
  see(report: ErrorReport): void;
  /** From now on a report of this copy is one of the error itself. */
  shareId(error: object, copy: object): void;
  /** Whether the running code serves a request in which no error has been seen. */
  isRequestClean(): boolean;
  /** Whether a report has come that would explain a 5xx as the request's answer. */
  isExplained(served: TrackedRequest): boolean;
  /** Counts a request that has no answer. That explains nothing, so an error that follows is a failure of its own. */
  countHang(flow: RequestFlow, route: string, error: Error, context: unknown[]): void;
  /** Decides every pending failure, since no answer will come. */
  settleAll(): void;
}
