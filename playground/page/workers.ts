import type { Answer, Compiler, Notice, Problem, Reply, Runner } from "../protocol.js";
import { element } from "./dom.js";

/** This policy forbids the page and every later worker to make any request, even to their own host. */
const SEALED = "connect-src 'none'; script-src blob: 'unsafe-eval'";

const LOST: Problem = { code: "worker-lost", summary: "the worker ended unexpectedly", help: "run the program again" };

/** The page's end of a worker. */
export class Channel<Service extends Record<keyof Service, (request: never) => unknown>> {
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly waiting = new Map<number, (answer: Answer<never>) => void>();
  private nextId = 0;
  /** Set once the worker has failed. From then on it is the answer to every request. */
  private loss: Problem | undefined;

  constructor(url: string, onNotice: (notice: Notice) => void = () => {}) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.worker = new Worker(url);
    this.worker.postMessage(undefined, [port2]);
    this.worker.onerror = () => {
      this.loss = LOST;
      for (const id of this.waiting.keys()) this.settle(id, { problem: LOST });
    };
    port1.onmessage = ({ data }: MessageEvent<Reply>) =>
      "id" in data ? this.settle(data.id, data.answer) : onNotice(data);
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  ask<Method extends keyof Service>(
    method: Method,
    request: Parameters<Service[Method]>[0],
  ): Promise<Answer<Awaited<ReturnType<Service[Method]>>>> {
    if (this.loss !== undefined) return Promise.resolve({ problem: this.loss });
    const id = this.nextId++;
    this.port.postMessage({ id, method, request });
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  /** Terminates the worker at once. Pending requests get no answer. */
  close(): void {
    this.worker.terminate();
    this.port.onmessage = null;
    this.port.close();
  }

  private settle(id: number, answer: Answer<unknown>): void {
    this.waiting.get(id)?.(answer as Answer<never>);
    this.waiting.delete(id);
  }
}

export interface Workers {
  compiler(): Channel<Compiler>;
  startRunner(onNotice: (notice: Notice) => void): Channel<Runner>;
}

async function download(file: string): Promise<Blob> {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`${file}: ${response.status}`);
  return new Blob([await response.blob()], { type: "text/javascript" });
}

/**
 * A worker that is started from a file obeys that file's headers, which a static page cannot set. One that is started
 * from a blob obeys the page's policy. So the workers' code is fetched first, and then the policy is tightened.
 */
export async function loadWorkers(): Promise<Answer<Workers>> {
  let scripts: Blob[];
  try {
    scripts = await Promise.all(["compiler.js", "runner.js"].map(download));
  } catch (error) {
    const help = "reload the page; it must come from a web server, such as ketrace playground";
    return { problem: { code: "worker-lost", summary: `the compiler could not be loaded (${error})`, help } };
  }
  document.head.append(element("meta", { httpEquiv: "Content-Security-Policy", content: SEALED }));
  const [compilerUrl, runnerUrl] = scripts.map((script) => URL.createObjectURL(script));
  let compiler = new Channel<Compiler>(compilerUrl);
  return {
    value: {
      compiler: () => (compiler.isLost ? (compiler = new Channel(compilerUrl)) : compiler),
      startRunner: (onNotice) => new Channel(runnerUrl, onNotice),
    },
  };
}
