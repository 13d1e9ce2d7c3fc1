import { lineOfArguments } from '../../integrations/logging/line-arguments.js';
import { takeLine } from '../../integrations/logging/take-line.js';
import type { PackageHook } from '../packages/loading.js';
import { after, before } from '../packages/patch.js';

interface Logger {
  redactor?: unknown;
  redact(value: unknown): unknown;
}

type Printed = [
  messages: unknown[],
  context: unknown,
  level?: string,
  stream?: unknown,
  stack?: unknown,
  fields?: unknown,
];

/**
 * NestJS's own logger writes to `process.stdout` and `stderr`, not to `console`. An error's stack is an argument of its
 * own.
 */
export const NEST_LOGGER: PackageHook = {
  name: '@nestjs/common',
  majors: [10, 11, 12],
  file: 'services/console-logger.service.js',
  esModule: 'later',
  isPart: true,
  hook({ exports: { ConsoleLogger } }, host) {
    // Version 10 takes the stack out of the arguments, and prints it after the messages.
    let takenOut: unknown;
    after(host, ConsoleLogger.prototype, 'getContextAndStackAndMessagesToPrint', ({ stack }: { stack?: unknown }) => {
      takenOut = stack;
    });
    const print = before(host, ConsoleLogger.prototype, 'printMessages', function (this: Logger, ...printed: Printed) {
      const [messages, , level = 'log', , stack = takenOut, fields] = printed;
      takenOut = undefined;
      const args = [...messages, fields, stack].filter((one) => one !== undefined);
      const isErrorLevel = level === 'error' || level === 'fatal';
      const shown = (): unknown[] => (this.redactor ? args.map((one) => this.redact(one)) : args);
      const content = () => lineOfArguments(level, isErrorLevel, shown()).content();
      takeLine(host, { ...lineOfArguments(level, isErrorLevel, args), content }, print);
    });
  },
};
