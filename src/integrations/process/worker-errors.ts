import type { BroadcastChannel, MessagePort, Worker } from 'node:worker_threads';

const CHANNEL = 'ffdc.uncaught';

/**
 * A worker's uncaught error is raised again in its parent, as a copy. A worker may run without the preload, so one that
 * has counted the error tells its parent through a `BroadcastChannel`, and the parent does not count it again.
 */
export class WorkerErrors {
  readonly #onCounted: (error: unknown) => void;
  /** This thread's running workers by id, and whether each has counted an error. */
  readonly #workers = new Map<unknown, boolean>();
  #channel: BroadcastChannel | undefined;
  #counted: { error: unknown } | undefined;

  constructor(onCounted: (error: unknown) => void) {
    this.#onCounted = onCounted;
    const { subscribe } = process.getBuiltinModule('node:diagnostics_channel');
    subscribe('worker_threads', (message) => this.#follow((message as { worker: Worker }).worker));
  }

  /** Whether this is the error that a worker has just counted and ended with. */
  isCounted(error: unknown): boolean {
    const counted = this.#counted;
    this.#counted = undefined;
    if (counted === undefined) return false;
    // An emitter wraps what is no Error before it throws it.
    const wrapper = error as { code?: unknown; context?: unknown } | null | undefined;
    return Object.is(counted.error, wrapper?.code === 'ERR_UNHANDLED_ERROR' ? wrapper.context : error);
  }

  notifyParent(): void {
    const { isMainThread, threadId } = process.getBuiltinModule('node:worker_threads');
    if (!isMainThread) this.#open().postMessage(threadId);
  }

  #follow(worker: Worker): void {
    const { receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads');
    const { errorMonitor } = process.getBuiltinModule('node:events');
    const port = this.#open() as unknown as MessagePort;
    const { threadId } = worker;
    this.#workers.set(threadId, false);
    worker.once('exit', () => {
      this.#workers.delete(threadId);
      // Set still if the application has handled the worker's error.
      setImmediate(() => {
        this.#counted = undefined;
      }).unref();
    });
    // Unlike a listener for `error`, this one does not keep the error from being raised.
    worker.on(errorMonitor as never, (error?: NodeJS.ErrnoException) => {
      for (let received = receiveMessageOnPort(port); received; received = receiveMessageOnPort(port))
        this.#markCounted(received.message);
      if (!this.#workers.get(threadId) || error?.code === 'ERR_WORKER_OUT_OF_MEMORY') return;
      this.#counted = { error };
      this.#onCounted(error);
    });
  }

  #open(): BroadcastChannel {
    if (this.#channel) return this.#channel;
    this.#channel = new (process.getBuiltinModule('node:worker_threads').BroadcastChannel)(CHANNEL);
    this.#channel.onmessage = (event) => this.#markCounted((event as MessageEvent).data);
    this.#channel.unref();
    return this.#channel;
  }

  #markCounted(threadId: unknown): void {
    if (this.#workers.has(threadId)) this.#workers.set(threadId, true);
  }
}
