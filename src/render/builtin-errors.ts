import type { Written } from './formatter.js';
import { type BuiltIn, commandOf, data, present, withOwnFields } from './picked-fields.js';
import { ownProperty, property } from './reflect.js';

const AXIOS_FIELDS = /^(?:name|message|stack|code|cause|errors|config|request|response|isAxiosError)$/;

/** Finds the built-in formatter for an error. These are told by their fields. */
export function builtInForError(error: object): BuiltIn | undefined {
  if (property(error, 'isAxiosError') === true)
    return { name: 'axios', format: () => withOwnFields(error, present(axiosError(error)), AXIOS_FIELDS) };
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
