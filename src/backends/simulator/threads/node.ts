import type { MessagePort, Worker, WorkerOptions } from "node:worker_threads";

export type { Worker };

/** The most threads that a run starts, whatever it asks for. */
export const MAX_THREADS = 256;

export type Port = Pick<MessagePort, "on" | "postMessage">;

/** A line to a worker, which is read without yielding. */
export interface Channel {
  send(message: unknown): void;
  /** The messages that have arrived. */
  receive(): Iterable<unknown>;
  /** Ends the worker. */
  close(): void;
}

export interface Platform {
  readonly cores: number;
  /** Starts a worker that calls the function `main`, given as text, with its port. It never keeps the process alive. */
  start(main: string): Worker;
  /** Starts a worker that calls `serve(port, briefing)` of the module at a path. Gives undefined if it may not. */
  open(path: string, briefing: unknown): Channel | undefined;
  /** A timer that never keeps the process alive. The global one may be a simulated browser's. */
  after(delayMs: number, action: () => void): NodeJS.Timeout;
}

const resourceLimits = { maxYoungGenerationSizeMb: 3 };

const THREADS = 'process.getBuiltinModule("node:worker_threads")';
const SERVE = `const { url, port, briefing } = ${THREADS}.workerData; import(url).then(({ serve }) => serve(port, briefing));`;

/** Node's threads, if there are any. They are looked up and not imported, so a bundler for browsers sees nothing. */
export function findPlatform(): Platform | undefined {
  if (typeof SharedArrayBuffer === "undefined" || globalThis.process?.getBuiltinModule === undefined) return undefined;
  const threads = process.getBuiltinModule("node:worker_threads");
  const cores = process.getBuiltinModule("node:os")?.availableParallelism?.();
  if (threads === undefined || cores === undefined) return undefined;
  const launch = (source: string, options?: WorkerOptions): Worker => {
    // With the parent's flags and NODE_OPTIONS it would load the parent's loaders too.
    const worker = new threads.Worker(source, { eval: true, execArgv: [], env: {}, resourceLimits, ...options });
    worker.unref();
    return worker;
  };
  return {
    cores,
    after: (delayMs, action) => process.getBuiltinModule("node:timers").setTimeout(action, delayMs).unref(),
    start: (main) => launch(`(${main})(${THREADS}.parentPort)`),
    open(path, briefing) {
      const { port1: mine, port2: port } = new threads.MessageChannel();
      const url = process.getBuiltinModule("node:url").pathToFileURL(path).href;
      let worker: Worker;
      try {
        worker = launch(SERVE, { workerData: { url, port, briefing }, transferList: [port] });
      } catch {
        return undefined;
      }
      worker.on("error", () => {});
      return {
        send: (message) => mine.postMessage(message),
        *receive() {
          for (let next; (next = threads.receiveMessageOnPort(mine)) !== undefined;) yield next.message;
        },
        close: () => void worker.terminate(),
      };
    },
  };
}
