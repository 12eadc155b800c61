import type { Machine } from "../../backends/machine/machine.js";
import type { Handle } from "../../backends/machine/qubit-table.js";
import { mayRead } from "../../backends/simulator/core/queries.js";
import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Op } from "../../ir/program.js";
import { TRUE, type Datum, type Operand } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import type { LiveRun } from "../session/live-run.js";
import type { Substitution } from "../session/symbols.js";
import { Amplitudes } from "./amplitudes.js";
import { layOut, type Layout } from "./layout.js";

/** A run, the ops that are to follow it, and the registers whose state is wanted after them. */
export interface StateRequest {
  readonly run: LiveRun;
  readonly rest: readonly Op[];
  readonly registers: readonly Operand[];
}

export interface PureState {
  readonly layout: Layout;
  readonly amplitudes: Amplitudes;
}

const LIMITS = { tolerance: 1e-12, maxBranches: Infinity };

function readOut(machine: Machine, registers: readonly Datum[]): PureState {
  const layout = layOut(machine, registers as Handle[][], (slot) => mayRead(machine.simulator, slot, 1));
  return { layout, amplitudes: new Amplitudes(machine.simulator, layout.slots) };
}

function mixedState(): KetraceError {
  return new KetraceError("mixed-state", "the state depends on an outcome that has not been read", {
    help: "use getMeasurement; or call measure, which settles every earlier reset and measurement of the session",
  });
}

/** The state after the ops, which must be the same for every outcome of those that measure. The run is left as it is. */
export function pureStateOf({ run, rest, registers }: StateRequest, substitution: Substitution): PureState {
  if (rest.length === 0) return readOut(run.machine, registers.map(run.read));
  const { region, inputs } = run.prepare(rest, [TRUE, ...registers], substitution);
  let state: PureState | undefined;
  const finish = ([, ...results]: Datum[], _: number, machine: Machine | undefined): void => {
    const next = readOut(machine!, results);
    machine!.simulator.dispose();
    if (state !== undefined && !state.amplitudes.isParallelTo(next.amplitudes)) throw mixedState();
    state ??= next;
  };
  const machine = run.machine.clone();
  if (rest.some((op) => hasEffect(op, Effect.random))) {
    // The region's first yield is true, so as a trial it succeeds in every branch.
    run.execution.exploreTrial({ region, inputs, start: () => machine }, LIMITS, finish);
  } else {
    finish(run.execution.runOn(machine, region, inputs), 1, machine);
  }
  return state!;
}
