import { errorAmong } from '../../integrations/logging/line-arguments.js';
import type { LineContent } from '../../integrations/logging/log-line.js';
import { asPrinted, nothingHidden } from '../../integrations/logging/printed-fields.js';
import { takeLine } from '../../integrations/logging/take-line.js';
import { isError } from '../../render/errors.js';
import { defineDataProperty } from '../packages/assignments.js';
import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';

type BunyanRecord = Record<string, unknown>;

const ERROR_LEVEL = 50;
const STANDARD_FIELDS = ['name', 'hostname', 'pid', 'level', 'msg', 'time', 'v', 'src'];

/** A record has been through the serializers, so the error itself is taken from the call. */
export const BUNYAN: PackageHook = {
  name: 'bunyan',
  majors: [1, 2],
  since: '1.3.2',
  file: 'lib/bunyan.js',
  hook({ exports: { prototype, nameFromLevel } }, host) {
    let call: unknown[] = [];
    const emit = before(host, prototype, '_emit', (record: BunyanRecord & { level: number }, isProbe: unknown) => {
      if (isProbe) return;
      const [args, isErrorLevel] = [call, record.level >= ERROR_LEVEL];
      const found = errorAmong([...args, record], isErrorLevel);
      const level = nameFromLevel[record.level] ?? String(record.level);
      takeLine(host, { level, isErrorLevel, ...found, content: () => contentOf(record, args[0]) }, emit);
    });
    for (const level of ['error', 'fatal']) {
      const log = prototype[level];
      function withArguments(this: unknown, ...args: unknown[]): unknown {
        call = args;
        try {
          return log.apply(this, args);
        } finally {
          call = [];
        }
      }
      Object.defineProperty(prototype, level, {
        // With `src`, bunyan finds its caller by counting frames.
        get(this: { src?: boolean }) {
          return this.src ? log : withArguments;
        },
        set(this: object, replacement: unknown) {
          defineDataProperty(this, level, replacement);
        },
      });
    }
  },
};

function contentOf(record: BunyanRecord, first: unknown): LineContent {
  const given = (isError(first) ? { err: first } : Object(first)) as BunyanRecord;
  const hidden = nothingHidden();
  const fields = Object.entries(record).filter(([key]) => !STANDARD_FIELDS.includes(key));
  const shown = Object.fromEntries(fields.map(([key, value]) => [key, asPrinted(given[key], value, hidden, [key])]));
  return { message: record.msg, values: [shown], hidden };
}
