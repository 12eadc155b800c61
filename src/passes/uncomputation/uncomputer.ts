import type { QubitReferences } from "../../ir/analysis/qubit-references.js";
import { rootsOf, SpanSet, type Span } from "../../ir/analysis/spans.js";
import { createOp, createRegion } from "../../ir/builder.js";
import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op } from "../../ir/program.js";
import { constant, quantumAmong, type Operand, type Value } from "../../ir/values.js";
import type { Location } from "../../support/location.js";
import { checkDisjoint } from "./disjointness.js";
import { guardOf, type UncomputeOp } from "./lift-requests.js";
import { UncomputeFailure } from "./refusal.js";
import { canInline, Schedule, type ScheduleObserver } from "./schedule.js";
import { withRelativePhases } from "./slice.js";
import type { ScheduledOp, StepInputs, StepList } from "./step-list.js";
import { checkNoneLeft, freesOf, localsApartFrom, targetsAmong, unfreedPartsOf } from "./targets.js";
import { emitUndoPlans, planUndo, type UndoPlan } from "./undo-plan.js";

type PlacedPlan = UndoPlan & StepInputs;

/**
 * Takes a region's ops in order, and replaces each `uncompute` by the adjoints of the steps that wrote its qubits
 * (Paradis et al., Unqomp, PLDI 2021). The adjoints go at the end, or before the first step that overwrites their
 * inputs. If the qubits are used after that step, it is postponed with its dependents. It is unusable after an error.
 */
export class Uncomputer {
  readonly steps: StepList;
  private readonly schedule: Schedule;
  /** The branches that free a variable under a guard. They undo nothing, and may be followed by more such requests. */
  private readonly guardedFrees = new WeakSet<Op["regions"]>();

  constructor(
    private readonly references: QubitReferences,
    observer?: ScheduleObserver,
  ) {
    this.schedule = new Schedule(references, observer);
    this.steps = this.schedule.steps;
  }

  append(op: Op): void {
    if (op.name !== "uncompute") this.schedule.append(op);
    else if (op.attributes.locals) this.uncomputeLocals(op);
    else this.uncomputeOperands(guardOf(op) === undefined ? this.whereNotFreed(op) : op);
  }

  private guardedFreesOf(spans: readonly Span[]): ScheduledOp[] {
    return this.steps.writersOf(spans).filter(({ op }) => this.guardedFrees.has(op.regions));
  }

  /** Restricts a request to the paths on which no branch has already freed the variable. */
  private whereNotFreed(request: UncomputeOp): UncomputeOp {
    const guards = this.guardedFreesOf(request.operands.flatMap(this.references.spansOf));
    if (guards.length === 0) return request;
    const math = (operator: "or" | "not", ...operands: Operand[]): Operand =>
      this.schedule.append(createOp("math", operands, { operator }, [], request.location))[0];
    const served = guards.map(({ op }) => op.operands[0]).reduce((any, guard) => math("or", any, guard));
    return { ...request, operands: [...request.operands, math("not", served)] };
  }

  private uncomputeLocals(request: UncomputeOp): void {
    const { schedule, references } = this;
    const locals = localsApartFrom(request.operands, schedule);
    // A variable that some paths have uncomputed is uncomputed on the others too, through the same reference.
    const frees = this.guardedFreesOf(locals.map(references.whole));
    const partlyFreed = new Set(frees.map(({ op }) => op.regions[0].ops[0].operands[0]));
    const served = new Set(rootsOf([...partlyFreed].flatMap(references.spansOf)));
    const attributes = { recompute: request.attributes.recompute };
    for (const operand of [...partlyFreed].reverse()) this.append({ ...request, operands: [operand], attributes });
    const targets = locals
      .filter((root) => !served.has(root))
      .flatMap((root) =>
        this.reportingFailure(request, [references.whole(root)], () => unfreedPartsOf(root, schedule)),
      );
    this.reportingFailure(request, targets, () => this.undo(targets, request));
    for (const span of targets.toReversed()) this.free(this.reference(span, request.location), request);
  }

  private uncomputeOperands(request: UncomputeOp): void {
    const { schedule } = this;
    const operands = quantumAmong(request.operands);
    const spans = operands.flatMap(this.references.spansOf);
    // If the guards are mutually exclusive, only one request acts. If two do, the second `free` fails.
    schedule.postpone(this.guardedFreesOf(spans), () =>
      this.reportingFailure(request, spans, () => this.undo(targetsAmong(spans, schedule), request)),
    );
    if (spans.some(({ exact }) => !exact)) {
      const failure = new UncomputeFailure("untraceable", undefined).toAssertion(this.nameOf(spans));
      for (const op of this.guarded(checkNoneLeft(request, failure, schedule), request)) schedule.append(op);
    }
    for (const operand of operands) this.free(operand, request);
  }

  /** Runs `action`, and turns a failure into an error that names the variable. */
  private reportingFailure<Result>(request: UncomputeOp, spans: readonly Span[], action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof UncomputeFailure)) throw error;
      const written = new SpanSet(error.block?.usage.writes);
      const blamed = spans.some(written.overlaps) ? spans.filter(written.overlaps) : spans;
      throw error.toError(this.nameOf(blamed), request.location);
    }
  }

  private nameOf(spans: readonly Span[]): string {
    const names = spans
      .map(({ root }) => this.references.definitionOf(root))
      .flatMap((op) => (op?.name === "allocate" ? [op.attributes.name] : []));
    return [...new Set(names)].slice(0, 3).join(", ") || "this variable";
  }

  private guarded(ops: readonly Op[], request: UncomputeOp): readonly Op[] {
    const guard = guardOf(request);
    if (guard === undefined) return ops;
    return [createOp("cond", [guard], {}, [createRegion([], ops, []), createRegion([], [], [])], request.location)];
  }

  private free(qubits: Operand, request: UncomputeOp): void {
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
   * Tries all the qubits at once, then with blocks inlined and with the freed qubits that were written along with them,
   * and then part by part, latest first.
   */
  private undo(given: readonly Span[], request: UncomputeOp): void {
    for (let targets = given; ;) {
      try {
        return this.undoAtOnce(targets, request);
      } catch (error) {
        if (!(error instanceof UncomputeFailure)) throw error;
        if (error.block !== undefined && this.schedule.inline(error.block)) continue;
        const freed = error.reason === "shared" ? this.freedAlongWith(error, targets) : [];
        if (freed.length === 0) return this.undoInParts(targets, request, error);
        targets = [...targets, ...freed];
      }
    }
  }

  private freedAlongWith(failure: UncomputeFailure, targets: readonly Span[]): Span[] {
    const { freed, allocated } = this.schedule;
    const known = new SpanSet(targets);
    return (failure.block?.usage.writes ?? [])
      .filter(({ root }) => allocated.has(root))
      .flatMap((span) => freed.within(span))
      .flatMap((span) => known.without(span))
      .filter((span) => freesOf([span], this.schedule).length > 0);
  }

  private undoInParts(targets: readonly Span[], request: UncomputeOp, failure: UncomputeFailure): void {
    const parts = failure.reason === "no-point" ? this.partsOf(targets) : [];
    if (parts.length < 2) throw failure;
    try {
      for (const part of parts) this.undo([part], request);
    } catch (error) {
      // A step that wrote two of the parts is not a fault in the program, so the original failure is reported.
      throw error instanceof UncomputeFailure && error.reason === "shared" ? failure : error;
    }
  }

  private partsOf(targets: readonly Span[]): Span[] {
    const [{ start, end }] = targets;
    const parts =
      targets.length > 1 || end === Infinity
        ? targets
        : Array.from({ length: end - start }, (_, at) => ({ ...targets[0], start: start + at, end: start + at + 1 }));
    const lastWrites = new Map(parts.map((part) => [part, this.steps.writersOf([part]).at(-1)?.position ?? -1]));
    return parts.toSorted((left, right) => lastWrites.get(right)! - lastWrites.get(left)!);
  }

  private undoAtOnce(spans: readonly Span[], request: UncomputeOp): void {
    const { schedule, references } = this;
    const guard = guardOf(request);
    const targets = new SpanSet(spans);
    const rebuilt = request.attributes.recompute ? this.freedInputsOf(spans, targets) : [];
    const all = new SpanSet([...spans, ...rebuilt.map(references.whole)]);
    const writers = this.steps.writersOf(all.spans).filter(({ op }) => op.name !== "free");
    // A relative phase is safe only if the adjoint is certain to run.
    const cheaper = writers.map(({ op }) =>
      guard !== undefined || schedule.observer?.hasRun(op) ? op : withRelativePhases(op, targets, references),
    );
    const plans = writers.map((step, index): PlacedPlan => {
      try {
        return { ...planUndo(cheaper[index], all, references), after: step.position };
      } catch (error) {
        throw error instanceof UncomputeFailure ? new UncomputeFailure(error.reason, error.location, step) : error;
      }
    });

    const adjoints = emitUndoPlans(plans.toReversed(), rebuilt, references);
    const useCheaper = (): void =>
      writers.forEach((step, index) => {
        if (step.op !== cheaper[index]) schedule.observer?.replace(step.op, [cheaper[index]]);
        step.op = cheaper[index];
      });

    const clobber = guard === undefined && rebuilt.length === 0 ? this.steps.firstWriteTo(plans) : undefined;
    const isDoneBy = ({ position }: ScheduledOp): boolean =>
      this.steps.usersOf(spans).every((user) => user.position < position && user.op.name !== "free");
    const inputs = plans.flatMap((plan) => plan.inputs);
    if (clobber !== undefined && isDoneBy(clobber) && schedule.insert(adjoints, inputs, clobber)) return useCheaper();

    const mustPrecede = ({ op, usage }: ScheduledOp): boolean => {
      const touches = usage.reads.some(targets.overlaps) || usage.writes.some(all.overlaps);
      return (touches && op.name !== "free") || op.results.some((result) => result === guard);
    };
    const { postponed: dependents, checks } = this.findInsertionPoint(plans, mustPrecede);
    const postponed = schedule.withLaterPrints(dependents, mustPrecede);
    const measurement = postponed.find(({ op }) => hasEffect(op, Effect.measures));
    if (measurement !== undefined) throw new UncomputeFailure("measured", measurement.op.location, measurement);

    useCheaper();
    const inserted = [...this.distinctnessCheck(postponed), ...this.guarded([...checks, ...adjoints], request)];
    schedule.postpone([...new Set([...postponed, ...freesOf(spans, schedule)])], () => {
      for (const op of inserted) schedule.append(op, true);
    });
  }

  /** The steps to postpone so that the inputs keep their values, and the checks that avoid postponing others. */
  private findInsertionPoint(
    plans: readonly PlacedPlan[],
    mustPrecede: (step: ScheduledOp) => boolean,
  ): { postponed: ScheduledOp[]; checks: Op[] } {
    const disjoint = new Set<ScheduledOp>();
    const checks: Op[] = [];
    for (;;) {
      const causes = this.steps.dependents(plans, [], disjoint.size > 0 ? disjoint : undefined);
      const conflicts = [...causes].filter(([step]) => mustPrecede(step));
      if (conflicts.length === 0) return { postponed: [...causes.keys()], checks };
      for (const [step, cause] of conflicts) {
        if (disjoint.has(cause)) continue;
        const written = new SpanSet(cause.usage.writes);
        const clobbered = plans.filter(({ inputs, after }) => after < cause.position && inputs.some(written.overlaps));
        const readers = clobbered.map(({ steps }) => steps);
        const isRedone = clobbered.some(({ redone }) => redone);
        const check = isRedone ? undefined : checkDisjoint(readers, cause.op, this.references);
        if (check === undefined) {
          const block = [cause, step].find(({ op }) => canInline(op));
          throw new UncomputeFailure("no-point", cause.op.location, block);
        }
        disjoint.add(cause);
        checks.push(...check);
      }
    }
  }

  /**
   * The freed registers of this region from which the targets were computed, directly or through each other. A register
   * that was freed after a measurement was not zero at its end, so its steps cannot be reversed from there.
   */
  private freedInputsOf(spans: readonly Span[], targets: SpanSet): Value[] {
    const { allocated, freed } = this.schedule;
    const found = new Set<Value>();
    const queue = [...spans];
    for (const span of queue) {
      for (const { root } of this.steps.writersOf([span]).flatMap(({ usage }) => usage.reads)) {
        const whole = this.references.whole(root);
        if (found.has(root) || !allocated.has(root) || !freed.covers(whole) || targets.overlaps(whole)) continue;
        if (this.schedule.endsInMeasurement([whole])) continue;
        found.add(root);
        queue.push(whole);
      }
    }
    return [...found];
  }

  /** Moving steps past each other assumes that values from outside name different qubits, which only a run can tell. */
  private distinctnessCheck(moved: readonly ScheduledOp[]): Op[] {
    const { references, schedule } = this;
    const outerRoots = (steps: readonly ScheduledOp[]): Value[] =>
      rootsOf(steps.flatMap(({ usage }) => [...usage.reads, ...usage.writes])).filter(
        (root) => references.definitionOf(root) === undefined && !schedule.freed.overlaps(references.whole(root)),
      );
    if (outerRoots(moved).length === 0) return [];
    const roots = outerRoots(this.steps.from(moved[0].position));
    return roots.length < 2 ? [] : [createOp("check", roots, {}, [], moved[0].op.location)];
  }
}
