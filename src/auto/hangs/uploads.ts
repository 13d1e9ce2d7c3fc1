import type { ActiveRequest } from '../../capture/requests/active-request.js';

/** What is read here of an HTTP/1 request or an HTTP/2 stream. */
interface Upload {
  complete?: boolean;
  state?: { remoteClose?: number };
  endAfterHeaders?: boolean;
  readableLength: number;
  readableHighWaterMark: number;
  socket?: { bytesRead?: number };
}

/**
 * Undefined once the request's body has arrived. Until then NaN while the server waits for the client, or else a number
 * that changes only if the application reads on.
 */
export function uploadProgress({ request, response }: ActiveRequest): number | undefined {
  const stream = response.stream ?? ('respond' in response ? response : undefined);
  const upload = (stream ?? request) as Upload;
  const isOpen = stream ? !upload.endAfterHeaders && upload.state?.remoteClose === 0 : upload.complete === false;
  if (!isOpen) return undefined;
  if (upload.readableLength < upload.readableHighWaterMark) return NaN;
  return upload.socket?.bytesRead ?? upload.readableLength;
}
