import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op } from "../../ir/program.js";
import type { Datum, Value } from "../../ir/values.js";
import { valuesReadBy } from "../../ir/walk.js";
import type { RunOptions } from "../../runtime/options.js";
import { LiveRun } from "../../runtime/session/live-run.js";
import { Revisions } from "../../runtime/session/revisions.js";
import { isSymbolic, symbolsOf, unboundSymbol } from "../../runtime/session/symbols.js";
import { drawSeed } from "../../support/random.js";
import { NameTable } from "./name-table.js";

/** Ops that have run, with the seed that fixed their outcomes. Running them again produces the same state. */
interface Segment {
  readonly ops: readonly Op[];
  readonly seed: number;
}

/** A run that has gone as far as the session is deterministic, and the ops that remain. */
export interface PartialRun {
  readonly run: LiveRun;
  readonly rest: readonly Op[];
}

/** The program that code outside any trace has recorded on some variables. It runs only when a value is needed. */
export class Session {
  names = new NameTable();
  private history: Segment[] = [];
  /** Read it through `pending`, which applies what uncomputation has changed. */
  private recorded: Op[] = [];
  private length = 0;
  private mergedInto: Session | undefined;
  /** A cache of the state after the first `segmentsRun` segments. */
  private run: LiveRun | undefined;
  private segmentsRun = 0;
  /** It is created at the first uncomputation, and from then on is updated with every op. */
  private revisions: Revisions | undefined;
  private isRevised = true;

  /** Throws if the names of these sessions, and of a statement's new variables, would clash. */
  static requireMergeable(sessions: ReadonlySet<Session>, newNames?: NameTable): void {
    if (sessions.size + Number(newNames !== undefined) > 1)
      NameTable.requireMergeable(nameTablesOf(distinct(sessions), newNames));
  }

  /** Sessions share no qubits, so their ops can follow each other in any order. They merge into the longest. */
  static merge(sessions: Iterable<Session>, newNames?: NameTable): Session {
    const [longest = new Session(), ...others] = distinct(sessions).sort((left, right) => right.length - left.length);
    if (others.length > 0 || newNames !== undefined)
      longest.names = NameTable.merge(nameTablesOf([longest, ...others], newNames));
    for (const other of others) {
      const { pending, history } = other;
      for (const segment of history) longest.history.push(segment);
      for (const op of pending) longest.recorded.push(op);
      longest.adopt(history, pending);
      longest.length += other.length;
      other.forgetState();
      other.history = [];
      other.recorded = [];
      other.revisions = undefined;
      other.mergedInto = longest;
    }
    return longest;
  }

  /** This session, or the one that it has become part of. */
  get current(): Session {
    return this.mergedInto === undefined ? this : (this.mergedInto = this.mergedInto.current);
  }

  /** Every recorded op, in order. */
  get ops(): Op[] {
    const { pending } = this;
    return this.history.flatMap(({ ops }) => ops).concat(pending);
  }

  /** Records ops, with their uncomputations carried out. If one is refused, the session stays as it was. */
  append(given: readonly Op[], uncomputes: boolean): void {
    if (uncomputes && this.revisions === undefined) {
      this.revisions = new Revisions();
      this.adopt(this.history, this.recorded);
    }
    let ops = given;
    try {
      ops = this.revisions?.extend(given) ?? given;
    } catch (error) {
      this.revise();
      this.revisions = undefined;
      throw error;
    }
    for (const op of ops) this.recorded.push(op);
    this.length += ops.length;
    this.isRevised &&= !uncomputes;
  }

  /** Runs every recorded op, which fixes the outcome of each measurement, and reads some values. */
  evaluate(values: readonly Value[]): Datum[] {
    const run = this.commit(this.pending.length, drawSeed(Math.random));
    return values.map((value) => run.read(value));
  }

  requireNoSymbols(): void {
    const [name] = symbolsOf(this.pending.flatMap(valuesReadBy).filter(isSymbolic));
    if (name !== undefined) throw unboundSymbol(name);
  }

  /** Runs until an op needs a random outcome or a symbol. The state is kept, so a second call costs little. */
  runDetermined(): PartialRun {
    for (let skipped = 0; ; skipped = 1) {
      const stop = this.pending.findIndex((op, index) => index >= skipped && !isDetermined(op));
      const run = this.commit(stop < 0 ? this.pending.length : stop, 0);
      const [next] = this.pending;
      if (next?.name !== "reset" || !run.resetIsCertain(next.operands)) return { run, rest: [...this.pending] };
    }
  }

  /**
   * The same in a run of its own, which the caller disposes of. Other passes or another simulator might turn the old
   * seeds into other outcomes, so a session that has measured copies its state and is not replayed.
   */
  replayWith(options: RunOptions): PartialRun {
    this.revise();
    if (this.history.some(({ ops }) => ops.some((op) => hasEffect(op, Effect.random))))
      return { run: this.commit(0, 0).snapshot(options), rest: [...this.pending] };
    const run = new LiveRun(options);
    for (const { ops, seed } of this.history) run.advance(ops, seed);
    return { run, rest: [...this.pending] };
  }

  /** The ops that have not run. */
  private get pending(): Op[] {
    this.revise();
    return this.recorded;
  }

  private adopt(history: readonly Segment[], pending: readonly Op[]): void {
    if (this.revisions === undefined) return;
    for (const { ops } of history) this.revisions.markRun(ops);
    this.revisions.adopt([...history.flatMap(({ ops }) => ops), ...pending]);
    this.isRevised = false;
  }

  /** Uncomputation never delays a measurement, so the segments reproduce their outcomes when they are run again. */
  private revise(): void {
    const { revisions } = this;
    if (this.isRevised || revisions === undefined) return;
    this.isRevised = true;
    this.recorded = revisions.revise(this.recorded);
    if (!revisions.historyChanged) return;
    revisions.historyChanged = false;
    this.history = this.history.map(({ ops, seed }) => ({ ops: revisions.revise(ops), seed }));
    this.forgetState();
  }

  /** Runs the first `count` pending ops, and makes them history if they succeed. */
  private commit(count: number, seed: number): LiveRun {
    const run = (this.run ??= new LiveRun());
    try {
      for (; this.segmentsRun < this.history.length; this.segmentsRun++) {
        run.advance(this.history[this.segmentsRun].ops, this.history[this.segmentsRun].seed);
      }
      if (count === 0) return run;
      const ops = this.pending.slice(0, count);
      run.advance(ops, seed);
      this.segmentsRun = this.history.push({ ops, seed });
      this.revisions?.markRun(ops);
      this.recorded = this.recorded.slice(count);
    } catch (error) {
      this.forgetState();
      throw error;
    }
    return run;
  }

  private forgetState(): void {
    this.run?.dispose();
    this.run = undefined;
    this.segmentsRun = 0;
  }
}

function distinct(sessions: Iterable<Session>): Session[] {
  return [...new Set([...sessions].map((session) => session.current))];
}

function nameTablesOf(sessions: readonly Session[], newNames: NameTable | undefined): NameTable[] {
  return sessions.map(({ names }) => names).concat(newNames ?? []);
}

function isDetermined(op: Op): boolean {
  return !hasEffect(op, Effect.random) && !valuesReadBy(op).some(isSymbolic);
}
