import type { Handle } from "../../backends/machine/qubit-table.js";
import { expectationIn } from "../../backends/observables/expectation.js";
import { printObservable, type Term } from "../../ir/observable.js";
import { emit } from "../core/emit.js";
import { Scope } from "../core/scope.js";
import { traced } from "../core/traced.js";
import type { Qubits } from "../variables/qubits.js";
import { peek, type MeasurementOptions } from "./observe.js";

/** Emits the exact mean of the Hermitian part of `terms`, on the qubits that one run of `prepare` returns. */
export function emitExpectation(terms: readonly Term[], prepare: () => Qubits): number {
  const scope = new Scope("sample");
  const region = scope.within(() => [prepare().read()]);
  const attributes = { statistic: "mean", observable: printObservable(terms) } as const;
  return traced(emit("sample", [], attributes, [region], scope.location)[0]);
}

/** The same mean on qubits of a session, which collapses nothing. */
export function peekExpectation(terms: readonly Term[], qubits: () => Qubits, options: MeasurementOptions): number {
  let [sum, total] = [0, 0];
  peek("an operator's mean", options, () => ({
    yields: [qubits().read()],
    visit([register], weight, machine) {
      sum += weight * expectationIn(machine!, register as Handle[], terms);
      total += weight;
    },
  }));
  return sum / total;
}
