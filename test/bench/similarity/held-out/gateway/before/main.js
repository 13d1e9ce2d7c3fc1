import { ffdc } from 'ffdc';
import * as auth from './auth.js';
import * as requests from './requests.js';
import { Upstreams } from './upstreams.js';

const upstreams = new Upstreams();
const handlers = {
  ...auth,
  ...requests,
  pick: (service) => upstreams.pick(service),
  forward: (request) => upstreams.forward(request),
  throttle: (client) => upstreams.throttle(client),
  audit: (line) => upstreams.audit(line),
};

try {
  await handlers[process.argv[2]](JSON.parse(process.argv[3]));
} catch (error) {
  ffdc.capture(error);
}
