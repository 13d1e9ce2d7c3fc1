import { property } from '../../render/reflect.js';

/** The status that an error asks to be answered with. An HTTP client's error has another server's, and asks for none. */
export function statusOf(error: unknown): number | undefined {
  if (property(error, 'isAxiosError') === true || isStatus(property(property(error, 'response'), 'status')))
    return undefined;
  const asked = [property(error, 'status'), property(error, 'statusCode')];
  return [...asked, property(property(error, 'output'), 'statusCode')].find(isStatus);
}

function isStatus(status: unknown): status is number {
  return typeof status === 'number' && status >= 400 && status <= 599;
}
