import { autoUncompute, h, jaspify, measure, qache, QuantumBool, QuantumFloat, reset, x } from "ketrace";
import { expect, test } from "vitest";
import { errorOf, lineAt } from "../../harness/expectations.js";

test("autoUncompute spares the qubits by which a captured variable grew", () => {
  const body = () => {
    const outer = new QuantumFloat(1);
    autoUncompute(() => {
      outer.extend(1);
      x(outer.at(1));
    })();
    return measure(outer);
  };
  expect([body(), jaspify(body)()]).toEqual([2, 2]);
});

test("a using declaration that cannot be uncomputed is blamed on its own line, traced or not", () => {
  const body = () => {
    using spoilt = new QuantumBool();
    h(spoilt);
  };
  for (const run of [body, jaspify(body)]) expect(lineAt(errorOf(run).position)).toContain("using spoilt");
});

test("recompute chooses the circuit, so it cannot be a run-time value", () => {
  const body = (recompute: boolean) => new QuantumBool().uncompute({ recompute });
  expect(errorOf(() => jaspify(body)(false)).code).toBe("invalid-argument");
});

test.each([0, -1])("a call that resets only qubit %i leaves the variable touched", (index) => {
  const resetOne = qache((inner: QuantumFloat) => reset(inner.at(index)));
  const body = () => {
    const variable = new QuantumFloat(3);
    x(variable);
    resetOne(variable);
    variable.encode(1);
  };
  for (const run of [body, jaspify(body)]) expect(errorOf(run).code).toBe("touched-qubits");
});
