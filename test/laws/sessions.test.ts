"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import { expect, test } from "vitest";
import { isTracing } from "../../src/tracer/core/scope.js";
import { expectEntries } from "../harness/expectations.js";
import { modelState } from "../harness/model.js";
import { runProgram, unitaryPrograms } from "../harness/programs.js";
import { runs } from "../harness/properties.js";

test("outside any trace a program ends in the model's state, however often it is looked at", () => {
  const property = fc.property(unitaryPrograms, fc.boolean(), (program, looksEarly) => {
    const expected = modelState(program.size, (k) => runProgram(k, program));
    let register;
    let looks = 0;
    function Watched(size) {
      const variable = new ketrace.QuantumVariable(size);
      register ??= variable;
      return variable;
    }
    // A phase with no qubits joins the session that its block touches.
    const gphase = (angle) => ketrace.environment(() => (isTracing() || register.slice(), ketrace.gphase(angle)));
    const u3 = (...args) => {
      ketrace.u3(...args);
      if (looksEarly && ++looks <= 3) register.getMeasurement();
    };
    runProgram({ ...ketrace, QuantumVariable: Watched, gphase, u3 }, program);
    const state = register.qs.statevector().toArray();
    expectEntries(state, expected);
    const outcomes = register.getMeasurement();
    state.forEach(({ re, im }, index) =>
      expect(outcomes.get(register.decoder(index))).toBeCloseTo(re ** 2 + im ** 2, 9),
    );
  });
  fc.assert(property, runs(0.25));
});
