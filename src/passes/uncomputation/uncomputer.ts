import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { rootsOf, SpanSet, type Span } from "../../ir/analysis/spans.js";
import { createOp, createRegion } from "../../ir/builder.js";
import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op } from "../../ir/program.js";
import { constant, quantumAmong, type Operand, type Value } from "../../ir/values.js";
import type { Location } from "../../support/location.js";
import { checkApart } from "./apartness.js";
import { guardOf, type Request } from "./lift-requests.js";
import { Obstacle } from "./refusal.js";
import { canOpen, Schedule, type Observer } from "./schedule.js";
import { withRelativePhases } from "./slice.js";
import { checkNoneLeft, freesOf, localsApartFrom, remainsOf, targetsAmong } from "./targets.js";
import type { Seed, Step, Timeline } from "./timeline.js";
import { emitUndoings, planUndoing, type Undoing } from "./undoing.js";

/** Thrown when undoing a block whole has failed, and its steps may do better one by one. */
class BlockObstacle extends Obstacle {
  constructor(
    { reason, location }: Obstacle,
    readonly block: Step,
  ) {
    super(reason, location);
  }
}

/**
 * Takes a region's ops in order, and replaces each `uncompute` by the adjoints of the steps that wrote its qubits
 * (Paradis et al., Unqomp, PLDI 2021). The adjoints go at the end, or before the first step that spoils their inputs. If
 * the qubits are used after that step, it is put off, with all that depend on it. After an error it must not be used again.
 */
export class Uncomputer {
  readonly timeline: Timeline;
  private readonly schedule: Schedule;
  /** The branches that free a variable under a guard. They undo nothing, and may be followed by more such requests. */
  private readonly guardedFrees = new WeakSet<Op["regions"]>();

  constructor(
    private readonly references: QubitReferences,
    observer?: Observer,
  ) {
    this.schedule = new Schedule(references, observer);
    this.timeline = this.schedule.timeline;
  }

  get ops(): Op[] {
    return this.timeline.from(0).map(({ op }) => op);
  }

  append(op: Op): void {
    if (op.name !== "uncompute") this.schedule.append(op);
    else if (op.attributes.locals) this.uncomputeLocals(op);
    else this.uncomputeOperands(guardOf(op) === undefined ? this.whereNotFreed(op) : op);
  }

  private guardedFreesOf(spans: readonly Span[]): Step[] {
    return this.timeline.writersOf(spans).filter(({ op }) => this.guardedFrees.has(op.regions));
  }

  /** Keeps a request to the paths on which no branch has served it already. */
  private whereNotFreed(request: Request): Request {
    const guards = this.guardedFreesOf(request.operands.flatMap(this.references.spansOf));
    if (guards.length === 0) return request;
    const math = (operator: "or" | "not", ...operands: Operand[]): Operand =>
      this.schedule.append(createOp("math", operands, { operator }, [], request.location))[0];
    const served = guards.map(({ op }) => op.operands[0]).reduce((any, guard) => math("or", any, guard));
    return { ...request, operands: [...request.operands, math("not", served)] };
  }

  private uncomputeLocals(request: Request): void {
    const { schedule, references } = this;
    const locals = localsApartFrom(request.operands, schedule);
    // A variable that some paths have uncomputed is finished on the others, in the shape that it had there.
    const frees = this.guardedFreesOf(locals.map(references.whole));
    const begun = new Set(frees.map(({ op }) => op.regions[0].ops[0].operands[0]));
    const served = new Set(rootsOf([...begun].flatMap(references.spansOf)));
    const attributes = { recompute: request.attributes.recompute };
    for (const operand of [...begun].reverse()) this.append({ ...request, operands: [operand], attributes });
    const targets = locals.flatMap((root) =>
      served.has(root) ? [] : this.refusing(request, [references.whole(root)], () => remainsOf(root, schedule)),
    );
    this.refusing(request, targets, () => this.undo(targets, request));
    for (const span of targets.toReversed()) this.free(this.reference(span, request.location), request);
  }

  private uncomputeOperands(request: Request): void {
    const { schedule } = this;
    const operands = quantumAmong(request.operands);
    const spans = operands.flatMap(this.references.spansOf);
    // Under exclusive guards each request is the only one to act. If two do, the second `free` fails.
    schedule.postpone(this.guardedFreesOf(spans), () =>
      this.refusing(request, spans, () => this.undo(targetsAmong(spans, schedule), request)),
    );
    if (spans.some(({ exact }) => !exact)) {
      const failure = new Obstacle("untraceable", undefined).toFailure(this.nameOf(spans));
      for (const op of this.guarded(checkNoneLeft(operands, schedule, failure, request.location), request))
        schedule.append(op);
    }
    for (const operand of operands) this.free(operand, request);
  }

  /** Runs `action`, and turns an obstacle into an error that names the variable. */
  private refusing<Result>(request: Request, spans: readonly Span[], action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      const written = new SpanSet(error instanceof BlockObstacle ? error.block.usage.writes : []);
      const blamed = spans.some(written.meets) ? spans.filter(written.meets) : spans;
      throw error.toError(this.nameOf(blamed), request.location);
    }
  }

  private nameOf(spans: readonly Span[]): string {
    const names = spans
      .map(({ root }) => this.references.definitionOf(root))
      .flatMap((op) => (op?.name === "allocate" ? [op.attributes.name] : []));
    return [...new Set(names)].slice(0, 3).join(", ") || "this variable";
  }

  private guarded(ops: readonly Op[], request: Request): readonly Op[] {
    const guard = guardOf(request);
    if (guard === undefined) return ops;
    return [createOp("cond", [guard], {}, [createRegion([], ops, []), createRegion([], [], [])], request.location)];
  }

  private free(qubits: Operand, request: Request): void {
    const { location } = request;
    const [register] =
      qubits.type === "qubit" ? this.schedule.append(createOp("join", [qubits], {}, [], location)) : [qubits];
    const root = this.references.wholeRoot(register) ?? register;
    const [op] = this.guarded([createOp("free", [root], {}, [], location)], request);
    if (op.name === "cond") this.guardedFrees.add(op.regions);
    this.schedule.append(op);
  }

  private reference(span: Span, location: Location | undefined): Operand {
    if (this.references.isWhole(span)) return span.root;
    const operands = [span.root, constant(span.start), constant(span.end)];
    return this.schedule.append(createOp("slice", operands, {}, [], location))[0];
  }

  /**
   * Tries all the qubits at once, then with blocks opened and with the freed qubits that were written along with them,
   * and then part by part, latest first.
   */
  private undo(given: readonly Span[], request: Request): void {
    for (let targets = given; ;) {
      try {
        return this.undoAtOnce(targets, request);
      } catch (error) {
        if (!(error instanceof Obstacle)) throw error;
        if (error instanceof BlockObstacle && this.schedule.open(error.block)) continue;
        const companions = error.reason === "shared" ? this.freedCompanions(error, targets) : [];
        if (companions.length === 0) return this.undoInParts(targets, request, error);
        targets = [...targets, ...companions];
      }
    }
  }

  private freedCompanions(obstacle: Obstacle, targets: readonly Span[]): Span[] {
    const { freed, allocated } = this.schedule;
    const known = new SpanSet(targets);
    return (obstacle instanceof BlockObstacle ? obstacle.block.usage.writes : [])
      .filter(({ root }) => allocated.has(root))
      .flatMap((span) => freed.within(span))
      .flatMap((span) => known.without(span))
      .filter((span) => freesOf([span], this.schedule).length > 0);
  }

  private undoInParts(targets: readonly Span[], request: Request, obstacle: Obstacle): void {
    const parts = obstacle.reason === "no-point" ? this.partsOf(targets) : [];
    if (parts.length < 2) throw obstacle;
    try {
      for (const part of parts) this.undo([part], request);
    } catch (error) {
      // That a step wrote two of the parts is no fault of the program.
      throw error instanceof Obstacle && error.reason === "shared" ? obstacle : error;
    }
  }

  private partsOf(targets: readonly Span[]): Span[] {
    const [{ start, end }] = targets;
    const parts =
      targets.length > 1 || end === Infinity
        ? targets
        : Array.from({ length: end - start }, (_, at) => ({ ...targets[0], start: start + at, end: start + at + 1 }));
    const lastWrites = new Map(parts.map((part) => [part, this.timeline.writersOf([part]).at(-1)?.position ?? -1]));
    return parts.toSorted((left, right) => lastWrites.get(right)! - lastWrites.get(left)!);
  }

  private undoAtOnce(spans: readonly Span[], request: Request): void {
    const { schedule, references } = this;
    const guard = guardOf(request);
    const targets = new SpanSet(spans);
    const rebuilt = request.attributes.recompute ? this.freedInputsOf(spans, targets) : [];
    const all = new SpanSet([...spans, ...rebuilt.map(references.whole)]);
    const writers = this.timeline.writersOf(all.spans).filter(({ op }) => op.name !== "free");
    // A relative phase is safe only where its undoing is sure to come.
    const cheaper = writers.map(({ op }) =>
      guard !== undefined || schedule.observer?.hasRun(op) ? op : withRelativePhases(op, targets, references),
    );
    const undoings = writers.map((step, index): Undoing => {
      try {
        return planUndoing(cheaper[index], all, references);
      } catch (error) {
        throw error instanceof Obstacle ? new BlockObstacle(error, step) : error;
      }
    });

    const adjoints = emitUndoings(undoings.toReversed(), rebuilt, references);
    const cheapen = (): void =>
      writers.forEach((step, index) => {
        if (step.op !== cheaper[index]) schedule.observer?.replace(step.op, [cheaper[index]]);
        step.op = cheaper[index];
      });

    const seeds = writers.map(({ position }, index) => ({ spans: undoings[index].inputs, after: position }));
    const spoiler = guard === undefined && rebuilt.length === 0 ? this.timeline.firstWriteTo(seeds) : undefined;
    const isDoneBy = ({ position }: Step): boolean =>
      this.timeline.usersOf(spans).every((user) => user.position < position && user.op.name !== "free");
    const inputs = undoings.flatMap((undoing) => undoing.inputs);
    if (spoiler !== undefined && isDoneBy(spoiler) && schedule.insert(adjoints, inputs, spoiler)) return cheapen();

    const { postponed, checks } = this.findPoint(seeds, undoings, ({ op, usage }) => {
      const touches = usage.reads.some(targets.meets) || usage.writes.some(all.meets);
      return (touches && op.name !== "free") || op.results.some((result) => result === guard);
    });
    const measurement = postponed.find(({ op }) => hasEffect(op, Effect.measures));
    if (measurement !== undefined)
      throw new BlockObstacle(new Obstacle("measured", measurement.op.location), measurement);

    cheapen();
    const inserted = [...this.distinctnessCheck(postponed), ...this.guarded([...checks, ...adjoints], request)];
    schedule.postpone([...new Set([...postponed, ...freesOf(spans, schedule)])], () => {
      for (const op of inserted) schedule.append(op, true);
    });
  }

  /** The steps to put off so that the inputs are as they were, and the checks that stand in for putting others off. */
  private findPoint(
    seeds: readonly Seed[],
    undoings: readonly Undoing[],
    mustPrecede: (step: Step) => boolean,
  ): { postponed: Step[]; checks: Op[] } {
    const harmless = new Set<Step>();
    const checks: Op[] = [];
    for (;;) {
      const causes = this.timeline.dependents(seeds, [], harmless.size > 0 ? harmless : undefined);
      const conflicts = [...causes].filter(([step]) => mustPrecede(step));
      if (conflicts.length === 0) return { postponed: [...causes.keys()], checks };
      for (const [step, cause] of conflicts) {
        if (harmless.has(cause)) continue;
        const written = new SpanSet(cause.usage.writes);
        const spoilt = undoings.filter(
          ({ inputs }, index) => seeds[index].after < cause.position && inputs.some(written.meets),
        );
        const readers = spoilt.map(({ steps }) => steps);
        const check = spoilt.some(({ redone }) => redone) ? undefined : checkApart(readers, cause.op, this.references);
        if (check === undefined) {
          const obstacle = new Obstacle("no-point", cause.op.location);
          const block = [cause, step].find(({ op }) => canOpen(op));
          throw block === undefined ? obstacle : new BlockObstacle(obstacle, block);
        }
        harmless.add(cause);
        checks.push(...check);
      }
    }
  }

  /**
   * The freed registers of this region from which the targets were computed, directly or through each other. One that a
   * measurement let go was not zero at its end, so its steps cannot be run back from there.
   */
  private freedInputsOf(spans: readonly Span[], targets: SpanSet): Value[] {
    const { allocated, freed } = this.schedule;
    const found = new Set<Value>();
    const queue = [...spans];
    for (const span of queue) {
      for (const { root } of this.timeline.writersOf([span]).flatMap(({ usage }) => usage.reads)) {
        const whole = this.references.whole(root);
        if (found.has(root) || !allocated.has(root) || !freed.covers(whole) || targets.meets(whole)) continue;
        if (this.schedule.endsInMeasurement([whole])) continue;
        found.add(root);
        queue.push(whole);
      }
    }
    return [...found];
  }

  /** Moving steps past each other assumes that values from outside name different qubits, which only a run can tell. */
  private distinctnessCheck(moved: readonly Step[]): Op[] {
    const { references, schedule } = this;
    const outerRoots = (steps: readonly Step[]): Value[] =>
      rootsOf(steps.flatMap(({ usage }) => [...usage.reads, ...usage.writes])).filter(
        (root) => references.definitionOf(root) === undefined && !schedule.freed.meets(references.whole(root)),
      );
    if (outerRoots(moved).length === 0) return [];
    const roots = outerRoots(this.timeline.from(moved[0].position));
    return roots.length < 2 ? [] : [createOp("check", roots, {}, [], moved[0].op.location)];
  }
}
