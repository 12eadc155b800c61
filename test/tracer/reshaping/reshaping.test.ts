"use no ketrace";

import fc from "fast-check";
import { environment, jaspify, measureBigInt, QuantumVariable, x } from "ketrace";
import { expect, test } from "vitest";

const step = fc.record({
  kind: fc.constantFrom("extend", "reduce", "failed"),
  place: fc.nat(20),
  count: fc.nat(3),
});

test("through any reshapings, a variable and every slice taken of it keep their qubits, traced or not", () => {
  const follow = (steps) => {
    const variable = new QuantumVariable(2);
    const model = [...variable];
    const earlier = [];
    for (const { kind, place, count } of steps) {
      const position = place % (model.length + 1);
      earlier.push([variable.slice(), [...model]]);
      if (kind === "extend") {
        variable.extend(count, position);
        const fresh = Array.from(variable.slice(position, position + count));
        expect(fresh.filter((qubit) => !model.includes(qubit)).length).toBe(count);
        model.splice(position, 0, ...fresh);
      } else if (kind === "reduce") {
        variable.reduce(model.splice(position, count).reverse());
      } else {
        const fail = () => {
          variable.extend(count, position);
          throw new Error("taken back");
        };
        expect(() => environment(fail)).toThrow("taken back");
      }
    }
    for (const [qubits, expected] of [[variable, model], ...earlier]) {
      expect(qubits.size).toBe(expected.length);
      expected.forEach((qubit, position) => expect(qubits.at(position)).toBe(qubit));
    }
    // The run must agree with the trace on which qubit is where.
    x(model.filter((_, position) => position % 3 === 0));
    return [measureBigInt(variable), model.reduce((sum, _, at) => sum + (at % 3 === 0 ? 1n << BigInt(at) : 0n), 0n)];
  };
  fc.assert(
    fc.property(fc.array(step, { maxLength: 8 }), (steps) => {
      for (const [measured, expected] of [follow(steps), jaspify(() => follow(steps))()])
        expect(measured).toBe(expected);
    }),
    { numRuns: 40 },
  );
});

test("a long run of new qubits goes between the old ones", () => {
  const variable = new QuantumVariable(2, { name: "v" });
  const last = variable.at(1);
  variable.extend(2000, 1);
  x(variable.at(-1));
  expect([String(last), measureBigInt(variable)]).toEqual(["v.2001", 1n << 2001n]);
});
