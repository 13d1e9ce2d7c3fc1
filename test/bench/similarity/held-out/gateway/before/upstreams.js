import { appendFile } from 'node:fs';
import { get } from 'node:http';
import { resolve } from 'node:path';
import { ffdc } from 'ffdc';

export class Upstreams {
  pick({ name, hosts }) {
    const host = hosts.find((candidate) => candidate.healthy);
    if (!host) throw new Error(`No healthy host for ${name} (${hosts.length} checked)`);
    return host;
  }

  forward({ path }) {
    get({ host: '127.0.0.1', port: process.env.PORT_A, path }).on('error', (error) => {
      ffdc.log(error, this, 'Upstreams.forward', 41, path);
    });
  }

  throttle({ id, used, quota }) {
    if (used > quota) throw new Error(`Client ${id} exceeded its quota of ${quota} requests`);
  }

  audit(line) {
    appendFile(resolve('data/logs/audit.log'), line, (error) => {
      if (error) ffdc.log(error, this, 'Upstreams.audit', 42);
    });
  }
}
