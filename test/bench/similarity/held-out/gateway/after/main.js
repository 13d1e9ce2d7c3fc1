import { ffdc } from 'ffdc';
import * as proxy from './proxy.js';
import * as requests from './requests.js';
import * as auth from './security/auth.js';

const handlers = { ...auth, ...requests, ...proxy };

async function dispatch(name, request) {
  return await handlers[name](request);
}

await dispatch(process.argv[2], JSON.parse(process.argv[3])).catch((error) => ffdc.capture(error));
