import type { Written } from './formatter.js';
import { at } from './libraries/paths.js';
import { type BuiltIn, commandOf, data, present, withOwnFields } from './picked-fields.js';
import { ownProperty, property } from './reflect.js';

const AXIOS_FIELDS = /^(?:name|message|stack|code|cause|errors|config|request|response|isAxiosError)$/;
const GOT_FIELDS = /^(?:name|message|stack|code|cause|input|options|request|response|timings)$/;

/** Finds the built-in formatter for an error. These are told by their fields. */
export function builtInForError(error: object): BuiltIn | undefined {
  if (property(error, 'isAxiosError') === true)
    return { name: 'axios', format: () => withOwnFields(error, present(axiosError(error)), AXIOS_FIELDS) };
  if (Object.hasOwn(error, 'timings') && at(error, 'options._internals'))
    return { name: 'got', format: () => withOwnFields(error, present(gotError(error)), GOT_FIELDS) };
  const isChild = ['cmd', 'spawnargs', 'output'].some((key) => Object.hasOwn(error, key));
  if (isChild && ['killed', 'pid', 'syscall'].some((key) => Object.hasOwn(error, key))) {
    return { name: 'child_process', format: () => childProcessError(error) };
  }
  return undefined;
}

function axiosError(error: object): Written {
  const config = property(error, 'config');
  const response = property(error, 'response');
  return [
    ...data(config, 'method', 'baseURL', 'url', 'params'),
    ['timeout', property(config, 'timeout') || undefined],
    ['requestHeaders', property(config, 'headers')],
    ['requestBody', property(config, 'data')],
    ...data(response, 'status', 'statusText'),
    ['responseHeaders', property(response, 'headers')],
    ['responseBody', property(response, 'data')],
  ];
}

function gotError(error: object): Written {
  const options = at(error, 'options._internals');
  return [
    ...data(options, 'method', 'url'),
    ['requestHeaders', property(options, 'headers')],
    ['requestBody', property(options, 'json') ?? property(options, 'form') ?? property(options, 'body')],
    ['retries', at(error, 'request.retryCount') || undefined],
    ['milliseconds', at(error, 'timings.phases.total')],
    ['response', property(error, 'response')],
  ];
}

/** `output` only repeats `stdout` and `stderr`, and `error` is the error itself. */
function childProcessError(error: object): Written {
  const keys = Object.keys(error).filter((key) => !['output', 'error', 'cause', 'code', 'spawnargs'].includes(key));
  const code = ownProperty(error, 'code');
  return present([
    ['command', commandOf(ownProperty(error, 'path'), ownProperty(error, 'spawnargs'))],
    ['exitCode', typeof code === 'number' ? code : undefined],
    ...data(error, ...keys),
  ]);
}
