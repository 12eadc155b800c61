import { nodePlatform, type MessagePort, type ThreadPlatform, type Timer, type Worker } from "./platform.js";

/** Runs in a worker, once for each message of its task. What it posts to `replies` comes out of the pool's `receive`. */
export type TaskHandler<Message> = (message: Message, replies: MessagePort) => void;

/**
 * The code that workers run: a function without parameters that returns a `TaskHandler`. It is given as text, which
 * works from any bundle, or as the path of a module whose default export it is. A worker calls it once.
 */
export type WorkerTask = { readonly source: string } | { readonly path: string };

/** The most threads that a run starts, whatever it asks for. */
const MAX_THREADS = 256;

/** How much shared memory of earlier states the workers may be keeping from the garbage collector. */
const MAX_STALE_BYTES = 2 ** 28;

/** A worker's main function. It is text because a bundler would rewrite its `import`. */
const MAIN = `(port, replies) => {
  const handlers = new Map();
  const load = async (source, url) => (url === undefined ? (0, eval)(source) : (await import(url)).default)();
  port.on("message", async ({ source, url, message }) => {
    if (!handlers.has(source ?? url)) handlers.set(source ?? url, load(source, url));
    (await handlers.get(source ?? url))(message, replies);
  });
}`;

/**
 * Worker threads for code that cannot yield to the event loop. A caller offers them work that it also does itself, and
 * coordinates through shared counters. So a worker that is slow to start, busy or dead costs only speed.
 */
export class WorkerPool {
  /** Each worker, with the port at which its replies arrive. */
  private readonly workers = new Map<Worker, MessagePort>();
  /** Set when a worker cannot be started, as under Node's permission model. */
  private isFull = false;
  private idleTimer: Timer | undefined;
  private workWithoutWorkers = 0;
  /** The shared arrays that the workers have been sent, their size in all, and the most that one message held. */
  private shared = { arrays: new WeakSet<ArrayBufferView>(), bytes: 0, largestBytes: 0 };

  /** Workers hold on to the shared memory that they have seen, so they end once they have been idle for `idleMs`. */
  constructor(
    private readonly platform: () => ThreadPlatform | undefined = nodePlatform,
    private readonly idleMs: number = 2000,
  ) {}

  /** The number of cores, or 0 where there are no threads. */
  get cores(): number {
    return this.platform()?.cores ?? 0;
  }

  /** Whether to use workers for some work: they run already, or the work done without them has reached `startCost`. */
  isWorthUsing(work: number, startCost: number): boolean {
    if (this.workers.size === 0 && (this.workWithoutWorkers += work) < startCost) return false;
    this.workWithoutWorkers = 0;
    return true;
  }

  /** Announces shared arrays that the next message holds. It replaces the workers if they keep too many older ones. */
  share(arrays: readonly ArrayBufferView[]): void {
    const sizeOf = (list: readonly ArrayBufferView[]): number => list.reduce((sum, array) => sum + array.byteLength, 0);
    const { shared } = this;
    shared.bytes += sizeOf(arrays.filter((array) => !shared.arrays.has(array)));
    shared.largestBytes = Math.max(shared.largestBytes, sizeOf(arrays));
    for (const array of arrays) shared.arrays.add(array);
    if (shared.bytes - shared.largestBytes <= MAX_STALE_BYTES) return;
    this.shutDown();
    this.share(arrays);
  }

  /** Sends a message to `count` workers, or to as many as can be started. */
  post(count: number, task: WorkerTask, message: unknown): void {
    const platform = this.platform();
    if (platform === undefined || count < 1) return;
    while (this.workers.size < Math.min(count, MAX_THREADS - 1) && !this.isFull) this.start(platform);
    (this.idleTimer ??= platform.after(this.idleMs, () => this.shutDown())).refresh();
    const code = "path" in task ? { url: platform.urlOf(task.path) } : task;
    for (const worker of [...this.workers.keys()].slice(0, count)) worker.postMessage({ ...code, message });
  }

  /** Yields the replies that have arrived since it was last called. */
  *receive(): Iterable<unknown> {
    for (const port of this.workers.values()) {
      for (let next; (next = this.platform()!.poll(port)) !== undefined;) yield next.message;
    }
  }

  /** Ends the workers, whatever they are doing. The next message starts new ones. */
  shutDown(): void {
    for (const worker of this.workers.keys()) void worker.terminate();
    this.workers.clear();
    this.isFull = false;
    this.idleTimer?.close();
    this.idleTimer = undefined;
    this.shared = { arrays: new WeakSet(), bytes: 0, largestBytes: 0 };
  }

  private start(platform: ThreadPlatform): void {
    const { port1: port, port2: replies } = platform.createChannel();
    try {
      const worker = platform.start(MAIN, replies);
      const forget = (): void => {
        // A port that holds an unread reply would stay open for good.
        port.close();
        this.workers.delete(worker);
      };
      this.workers.set(worker.on("error", forget).on("exit", forget), port);
    } catch {
      port.close();
      this.isFull = true;
    }
  }
}
