"use no ketrace";

import * as k from "ketrace";
import { expect, test, vi } from "vitest";
import { SparseGroup } from "../../../../src/backends/simulator/sparse/sparse-group.js";
import { finalState } from "../../../../src/runtime/run/run.js";
import { expectEntries } from "../../../harness/expectations.js";
import { modelState } from "../../../harness/model.js";

const PAIRS = [0, 1, 2, 3, 4].flatMap((first) =>
  [0, 1, 2, 3, 4].flatMap((second) => (first === second ? [] : [[first, second]])),
);

test.each(["rxx", "cry", "rzz"])(
  "%s on any two of a group's stored qubits and echoes gives the model's state",
  (name) => {
    for (const [first, second] of PAIRS) {
      const program = (library) => {
        const register = new library.QuantumVariable(5);
        const at = (index) => register.at(index);
        library.ry(0.7, at(0));
        library.rx(1.9, at(1));
        for (const [control, target] of ["02", "12", "13", "04"]) library.cx(at(Number(control)), at(Number(target)));
        library.x(at(4));
        library[name](0.9, at(first), at(second));
        return register;
      };
      const { ir } = k.makeJaspr(() => program(k))();
      expectEntries(finalState(ir, [], { optimize: false }), modelState(5, program));
    }
  },
);

test("a code word of 25 qubits takes the memory of one", () => {
  const program = () => {
    const register = new k.QuantumVariable(25);
    k.ry(1, register.at(0));
    k.cx(register.at(0), register.slice(1));
    k.x(register.at(24));
    return k.measure(register.slice(23));
  };
  const run = k.terminalSampling(program, { maxMemoryBytes: 128 });
  const tableGates = vi.spyOn(SparseGroup.prototype, "apply");
  expect(run().get(1)).toBeCloseTo(Math.sin(0.5) ** 2, 12);
  expect(tableGates).not.toHaveBeenCalled();
  tableGates.mockRestore();
});
