import { closeSync, existsSync } from 'node:fs';
import { SHELL } from './run-signals.js';

/** Each of these names the one process that systemd's sockets, or its watchdog, are meant for. */
const PID_VARIABLES = ['LISTEN_PID', 'WATCHDOG_PID'];
const FIRST_SOCKET = 3;

/** Hands on to the command what systemd has given to `ffdc run`. */
export class SystemdHandover {
  /** The descriptors of the activated sockets. */
  readonly sockets: number[];
  readonly #variables: string[];

  constructor(env: NodeJS.ProcessEnv) {
    this.#variables = PID_VARIABLES.filter((name) => env[name] === String(process.pid));
    const length = this.#variables.includes('LISTEN_PID') ? Number(env.LISTEN_FDS) : 0;
    this.sockets = Array.from({ length }, (_, index) => FIRST_SOCKET + index);
  }

  /** The command's pid is unknown until it runs, so a shell sets the variables and then becomes the command. */
  commandLine(words: string[], warn: (text: string) => void): string[] {
    if (this.#variables.length === 0) return words;
    const assignments = this.#variables.map((name) => `${name}=$$`).join(' ');
    if (existsSync(SHELL)) return [SHELL, '-c', `export ${assignments}; exec "$@"`, 'ffdc run', ...words];
    const advice = 'Start the service with "node --import ffdc/auto" instead.';
    warn(`without ${SHELL}, ${this.#variables.join(' and ')} cannot name the command. ${advice}`);
    return words;
  }

  /** Call this once the command has its copies, so that a socket closes when the command closes it. */
  closeSockets(): void {
    try {
      for (const fd of this.sockets) closeSync(fd);
    } catch {
      // `LISTEN_FDS` names more than there are.
    }
  }
}
