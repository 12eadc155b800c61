"use no ketrace";

import fc from "fast-check";
import { expect, test } from "vitest";
import { Builder } from "../../../src/ir/builder.js";
import { GATES } from "../../../src/ir/gates.js";
import { gateParts } from "../../../src/ir/operands.js";
import { constant, TRUE } from "../../../src/ir/values.js";
import { verify } from "../../../src/ir/verify.js";
import { forEachOp, routinesOf, sizeOf } from "../../../src/ir/walk.js";
import {
  decomposeGates,
  decomposeGatesByMeasurement,
  decomposeToToffolis,
} from "../../../src/passes/synthesis/decompose-gates.js";
import { lowered } from "../../../src/runtime/compile.js";
import { finalState } from "../../../src/runtime/run/run.js";
import { codeOf, expectEntries } from "../../harness/expectations.js";
import { modelState } from "../../harness/model.js";
import { runProgram, unitaryPrograms } from "../../harness/programs.js";
import { runs } from "../../harness/properties.js";
import { stateOf, traceState } from "../../harness/traces.js";

const PASSES = [decomposeGates, decomposeGatesByMeasurement];
const AS_GIVEN = { optimize: false, backend: "interpreter", seed: 1 } as const;

/** `body` acts on a product state in which every amplitude differs, but for the last `zeros` qubits. */
function programOn(size, body, zeros = 0) {
  const out = new Builder();
  const region = out.region([], () => {
    const [register] = out.emit("allocate", [constant(size)], { name: "q" });
    const qubits = Array.from({ length: size }, (_, at) => out.emit("qubit", [register, constant(at)], {})[0]);
    qubits.slice(0, size - zeros).forEach((qubit, at) => out.gate("u3", [1 + at / 7, at, 0].map(constant), [qubit]));
    body(out, qubits);
    return [register];
  });
  return { name: "main", body: region };
}

function expectDecomposed(program) {
  for (const pass of PASSES) {
    const after = pass.run(program);
    verify(after);
    expectEntries(finalState(after, [], AS_GIVEN), finalState(program, [], AS_GIVEN));
    for (const { body } of routinesOf(after)) {
      forEachOp(body, (op) => {
        if (op.name !== "gate") return;
        const { controls } = gateParts(op);
        expect(GATES[op.attributes.gate].targets).toBeLessThan(3);
        expect(controls.length).toBeLessThanOrEqual(op.attributes.gate === "x" ? 2 : 1);
        for (const { qubits, state } of controls) expect([qubits.type, state]).toEqual(["qubit", TRUE]);
      });
    }
  }
}

test.each(Object.keys(GATES))("%s keeps its state under any controls, listed or in a register", (gate) => {
  const { angles, targets } = GATES[gate];
  for (const count of gate.endsWith("and") ? [1, 3] : [0, 1, 2, 4]) {
    for (const listed of [true, false]) {
      expectDecomposed(
        programOn(targets + count, (out, qubits) => {
          const rest = qubits.slice(targets);
          const controls = listed
            ? rest.map((qubit, at) => ({ qubits: qubit, state: constant(at !== 1) }))
            : [{ qubits: out.emit("join", rest, {})[0], state: constant(13n) }];
          out.gate(gate, [0.3, 1.1, -2].slice(0, angles).map(constant), qubits.slice(0, targets), controls);
        }),
      );
    }
  }
});

test("an AND leaves no phase, and nor does its uncomputation", () => {
  expectDecomposed(programOn(3, (out, qubits) => out.gate("and", [], qubits), 1));
  const undo = (out, qubits) => {
    out.gate(
      "x",
      [],
      [qubits[2]],
      [0, 1].map((at) => ({ qubits: qubits[at], state: TRUE })),
    );
    out.gate("unand", [], qubits);
  };
  for (let seed = 0; seed < 6; seed++) {
    const program = programOn(3, undo, 1);
    for (const pass of PASSES)
      expectEntries(finalState(pass.run(program), [], { seed }), finalState(program, [], AS_GIVEN));
  }
});

test("each further control costs the same", () => {
  const cost = (size) => {
    const flip = (out, [target, ...rest]) =>
      out.gate(
        "x",
        [],
        [target],
        rest.map((qubits) => ({ qubits, state: TRUE })),
      );
    return sizeOf(decomposeGates.run(programOn(size, flip)).body);
  };
  expect(cost(200) - cost(100)).toBe(10 * (cost(20) - cost(10)));
});

test("a control that is also the target is still an error", () => {
  const program = programOn(3, (out, qubits) =>
    out.gate(
      "h",
      [],
      [qubits[0]],
      qubits.map((qubit) => ({ qubits: qubit, state: TRUE })),
    ),
  );
  expect(codeOf(() => finalState(decomposeGates.run(program), [], {}))).toBe("repeated-qubit");
});

test("generated programs keep their state, before lowering too", () => {
  fc.assert(
    fc.property(unitaryPrograms, (program) => {
      const expected = modelState(program.size, (k) => runProgram(k, program));
      const ir = traceState(program);
      for (const after of [
        decomposeGates.run(ir),
        decomposeToToffolis.run(ir),
        decomposeGatesByMeasurement.run(lowered(ir)),
      ])
        expectEntries(stateOf(after, program, { seed: 1 }), expected);
    }),
    runs(0.1),
  );
});
