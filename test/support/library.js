import { createFfdc } from 'ffdc';
import { onTestFinished } from 'vitest';
import { folder } from './files.js';

/** An instance whose incidents, as they would read back from disk, gather in `incidents`. */
export function recording(options = {}) {
  const ffdc = createFfdc({ log: 'suppress', sourceLines: 0, ...options });
  const incidents = [];
  ffdc.registerProvider({
    name: 'test',
    writeIncident: (incident) => `test:${incidents.push(JSON.parse(JSON.stringify(incident)))}`,
    writeSummary() {},
  });
  onTestFinished(ffdc.close);
  let probe = 0;
  /** Logs under a new key, and returns the incident. */
  const log = (error, ...context) => {
    const before = incidents.length;
    ffdc.log(error, null, 'Test', probe++, ...context);
    return incidents[before];
  };
  return { ffdc, incidents, log, render: (value) => log(new Error('x'), value).context[0] };
}

/** An instance with a directory store of its own. */
export function storing(options = {}) {
  const store = `${folder()}/ffdc/`;
  const ffdc = createFfdc({ log: store, sourceLines: 0, ...options });
  onTestFinished(ffdc.close);
  return { ffdc, store };
}

export function errorWithStack(frames, message = 'boom') {
  return Object.assign(new Error(message), {
    stack: [`Error: ${message}`, ...frames.map((frame) => `    at ${frame}`)].join('\n'),
  });
}

/** A stored text with its masks and cuts spelled out. */
export function spelled(text) {
  return typeof text === 'string'
    ? text
    : text.parts.map((part) => (typeof part === 'string' ? part : `<${part.type}>`)).join('');
}
