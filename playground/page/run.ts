import {
  isQasm,
  type Answer,
  type Compiled,
  type ConsoleLine,
  type Content,
  type Notice,
  type Problem,
  type Program,
  type Runner,
  type ViewRequest,
} from "../protocol.js";
import type { Channel, Workers } from "./workers.js";

/** One press of Run. The module runs once, and each view of it is made when it is first looked at. */
export class Run {
  state: "loading" | "program" | "script" | "failed" | "stopped" = "loading";
  /** Why the run as a whole failed. A single view may fail too. */
  failure: Problem | undefined;
  rewritten: Content | undefined;
  readonly lines: ConsoleLine[] = [];
  /** How far a simulation has come, if one is running. */
  fraction: number | undefined;
  /** How long the last period of work took. */
  elapsedMs = 0;

  private readonly views = new Map<string, Answer<Content> | undefined>();
  private runner: Channel<Runner> | undefined;
  private busySince = performance.now();

  constructor(
    readonly program: Program,
    private readonly onChange: () => void,
  ) {}

  get isBusy(): boolean {
    return this.state === "loading" || (this.state === "program" && [...this.views.values()].includes(undefined));
  }

  async start(loading: Promise<Answer<Workers>>): Promise<void> {
    const workers = this.accept(await loading);
    if (workers === undefined) return;
    this.busySince = performance.now();
    this.runner = workers.startRunner((notice) => this.receive(notice));
    let compiled: Compiled | undefined;
    if (!isQasm(this.program.source)) {
      compiled = this.accept(await workers.compiler().ask("compile", this.program.source));
      if (compiled === undefined) return;
      this.rewritten = { kind: "code", language: "javascript", text: compiled.code };
    }
    const kind = this.accept(await this.runner.ask("load", { program: this.program, compiled }));
    if (kind === undefined) return;
    this.state = kind;
    this.finishWork();
  }

  /** Returns a view if it is ready, and otherwise requests it. */
  view(request: ViewRequest): Answer<Content> | undefined {
    const key = [request.view, ...request.choices].join();
    if (this.state === "program" && !this.views.has(key)) {
      if (this.views.size > 0 && !this.isBusy) this.busySince = performance.now();
      this.views.set(key, undefined);
      void this.runner!.ask("show", request).then((answer) => {
        this.views.set(key, answer);
        this.finishWork();
      });
    }
    return this.views.get(key);
  }

  /** Keeps the views that are ready. */
  stop(): void {
    this.runner?.close();
    this.state = "stopped";
  }

  private accept<Value>(answer: Answer<Value>): Value | undefined {
    if (this.state !== "loading") return undefined;
    if ("value" in answer) return answer.value;
    this.fail(answer.problem);
    return undefined;
  }

  private fail(problem: Problem): void {
    this.runner?.close();
    this.state = "failed";
    this.failure = problem;
    this.finishWork();
  }

  private receive(notice: Notice): void {
    if ("fatal" in notice) return this.fail(notice.fatal);
    if ("line" in notice) this.lines.push(notice.line);
    else this.fraction = notice.fraction;
    this.onChange();
  }

  private finishWork(): void {
    this.fraction = undefined;
    this.elapsedMs = performance.now() - this.busySince;
    this.onChange();
  }
}
