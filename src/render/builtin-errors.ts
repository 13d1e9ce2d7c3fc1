import type { WrittenFields } from './formatter.js';
import { keysOf } from './keys.js';
import { at } from './libraries/paths.js';
import { type BuiltInFormatter, commandOf, dataFields, withOwnFields, withoutMissing } from './picked-fields.js';
import { ownProperty, property } from './reflect.js';

const AXIOS_FIELDS = /^(?:name|message|stack|code|cause|errors|config|request|response|isAxiosError)$/;
const GOT_FIELDS = /^(?:name|message|stack|code|cause|input|options|request|response|timings)$/;

/** Finds the built-in formatter for an error of axios, got or child_process, which is recognised by its fields. */
export function builtInForError(error: object): BuiltInFormatter | undefined {
  if (property(error, 'isAxiosError') === true)
    return { name: 'axios', format: () => withOwnFields(error, withoutMissing(axiosError(error)), AXIOS_FIELDS) };
  if (Object.hasOwn(error, 'timings') && at(error, 'options._internals'))
    return { name: 'got', format: () => withOwnFields(error, withoutMissing(gotError(error)), GOT_FIELDS) };
  const isChild = ['cmd', 'spawnargs', 'output'].some((key) => Object.hasOwn(error, key));
  if (isChild && ['killed', 'pid', 'syscall'].some((key) => Object.hasOwn(error, key))) {
    return { name: 'child_process', format: () => childProcessError(error) };
  }
  return undefined;
}

function axiosError(error: object): WrittenFields {
  const config = property(error, 'config');
  const response = property(error, 'response');
  return [
    ...dataFields(config, 'method', 'baseURL', 'url', 'params'),
    ['timeout', property(config, 'timeout') || undefined],
    ['requestHeaders', property(config, 'headers')],
    ['requestBody', property(config, 'data')],
    ...dataFields(response, 'status', 'statusText'),
    ['responseHeaders', property(response, 'headers')],
    ['responseBody', property(response, 'data')],
  ];
}

function gotError(error: object): WrittenFields {
  const options = at(error, 'options._internals');
  return [
    ...dataFields(options, 'method', 'url'),
    ['requestHeaders', property(options, 'headers')],
    ['requestBody', property(options, 'json') ?? property(options, 'form') ?? property(options, 'body')],
    ['retries', at(error, 'request.retryCount') || undefined],
    ['milliseconds', at(error, 'timings.phases.total')],
    ['response', property(error, 'response')],
  ];
}

/** Leaves out `output`, which repeats `stdout` and `stderr`, and `error`, which is the error itself. */
function childProcessError(error: object): WrittenFields {
  const keys = keysOf(error).filter((key) => !['output', 'error', 'cause', 'code', 'spawnargs'].includes(key));
  const code = ownProperty(error, 'code');
  return withoutMissing([
    ['command', commandOf(ownProperty(error, 'path'), ownProperty(error, 'spawnargs'))],
    ['exitCode', typeof code === 'number' ? code : undefined],
    ...keys.flatMap((key) => dataFields(error, key)),
  ]);
}
