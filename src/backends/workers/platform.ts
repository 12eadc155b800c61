import { lazy } from "../../support/memoize.js";

// These are the parts of Node's types that are used. Its own would make the package's declarations depend on them.

export interface MessagePort {
  postMessage(message: unknown): void;
  close(): void;
}

export interface Worker {
  postMessage(message: unknown): void;
  terminate(): unknown;
  on(event: "error" | "exit", listener: () => void): this;
}

export interface Timer {
  refresh(): unknown;
  close(): unknown;
}

/** What a worker pool needs of its host. */
export interface ThreadPlatform {
  readonly cores: number;
  /** Starts a worker that calls the function `main`, given as text, with its port and `replies`. It never keeps the process alive. */
  start(main: string, replies: MessagePort): Worker;
  createChannel(): { readonly port1: MessagePort; readonly port2: MessagePort };
  /** Takes the next message that has arrived at a port, without yielding to the event loop. */
  poll(port: MessagePort): { readonly message: unknown } | undefined;
  urlOf(path: string): string;
  /** A timer that never keeps the process alive. The global one may be a simulated browser's. */
  after(delayMs: number, action: () => void): Timer;
}

/** With the parent's flags and NODE_OPTIONS, a worker would load the parent's loaders too. */
const WORKER_OPTIONS = { eval: true, execArgv: [], env: {}, resourceLimits: { maxYoungGenerationSizeMb: 3 } };
const THREADS = 'process.getBuiltinModule("node:worker_threads")';

/** Node's threads, if there are any. They are looked up and not imported, so a bundler for browsers sees nothing. */
export const nodePlatform: () => ThreadPlatform | undefined = lazy(() => {
  if (typeof SharedArrayBuffer === "undefined" || globalThis.process?.getBuiltinModule === undefined) return undefined;
  const threads = process.getBuiltinModule("node:worker_threads");
  const cores = process.getBuiltinModule("node:os")?.availableParallelism?.();
  if (threads === undefined || cores === undefined) return undefined;
  return {
    cores,
    start(main: string, replies: MessagePort) {
      const source = `(${main})(${THREADS}.parentPort, ${THREADS}.workerData)`;
      const worker = new threads.Worker(source, {
        ...WORKER_OPTIONS,
        workerData: replies,
        transferList: [replies as never],
      });
      worker.unref();
      return worker;
    },
    createChannel: () => new threads.MessageChannel(),
    poll: threads.receiveMessageOnPort,
    urlOf: (path: string) => process.getBuiltinModule("node:url").pathToFileURL(path).href,
    after: (delayMs: number, action: () => void) =>
      process.getBuiltinModule("node:timers").setTimeout(action, delayMs).unref(),
  };
});
