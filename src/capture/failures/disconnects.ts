import { rootCauseOf } from '../../render/causes.js';
import { errorCode, errorMessage, errorName, isError } from '../../render/errors.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import { framesText } from '../stacks/parse.js';

const DISCONNECT_CODES = /^(?:ECONNRESET|EPIPE|HPE_\w+)$/;
/** How Node.js, its streams and the parsers of bodies say that the other end has gone. A wrapper may quote it. */
const DISCONNECT_MESSAGE =
  /(?:^|: )aborted$|\brequest (?:aborted|closed)\b|\bpremature close\b|\bstream is not readable\b|\bunexpected end of (?:form|multipart)\b|\bclosed or destroyed stream\b|\bafter a stream was destroyed\b/i;
const MAX_MESSAGE_LENGTH = 1000;

/** Whether the error only says that the request's client has gone. */
export function isClientDisconnect(served: TrackedRequest, error: unknown): boolean {
  if (!isError(error)) return false;
  const { errored, socket } = served.request as { errored?: unknown; socket?: { errored?: unknown } };
  const isNodesOwn = (error === errored || error === socket?.errored) && error !== served.response.errored;
  if (isNodesOwn && DISCONNECT_CODES.test(errorCode(error) ?? '')) return true;
  if (!served.hasClientLeft) return false;
  const cause = rootCauseOf(error) as object;
  if (!isError(cause)) return false;
  // An application stops its work when the client leaves. A later abort is a timeout of its own.
  if (errorName(cause) === 'AbortError') return served.hasJustEnded;
  const message = errorMessage(cause)?.slice(0, MAX_MESSAGE_LENGTH) ?? '';
  return DISCONNECT_MESSAGE.test(message) && !framesText(cause).includes('node:_http_client');
}
