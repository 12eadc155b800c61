import fc from "fast-check";
import * as ketrace from "ketrace";
import {
  conjugate,
  control,
  crx,
  cx,
  expectationValue,
  grad,
  h,
  invert,
  jaspify,
  jrange,
  measure,
  qache,
  QuantumBool,
  QuantumFloat,
  reset,
  RUS,
  rx,
  ry,
  rz,
  x,
} from "ketrace";
import { QubitOperator, Z } from "ketrace/operators";
import { describe, expect, test } from "vitest";
import { BINARY_FUNCTIONS, UNARY_FUNCTIONS, VARIADIC_FUNCTIONS } from "../../src/ir/operators.js";
import { codeOf, CONFIGURATIONS } from "../harness/expectations.js";
import { molecule } from "../harness/operators.js";

/** Against differences of the fourth order. */
function expectGradient(body, point, { options, rest = [] } = {}) {
  const value = jaspify(body);
  const step = 2e-4;
  const found = grad(body, options)(point, ...rest);
  expect(found).toHaveLength(point.length);
  point.forEach((coordinate, at) => {
    const rise = (by) =>
      value(point.with(at, coordinate + by), ...rest) - value(point.with(at, coordinate - by), ...rest);
    expect(found[at], `derivative ${at}`).toBeCloseTo((8 * rise(step) - rise(2 * step)) / (12 * step), 7);
  });
}

const OBSERVABLE = QubitOperator.parse("X0 Y1 + 0.7 Z0 X2 - 0.4 Y2 + (1 + 2i) A0 C1 + P1(1)");

/** A measurement in the middle sends a mean to the shift rule. */
const METHODS = [
  { method: "adjoint", begin() {} },
  { method: "shift", begin: () => measure(tilted(1)) },
];

function tilted(theta, size = 1) {
  const qf = new QuantumFloat(size);
  ry(theta, qf);
  return qf;
}

describe.each(METHODS)("by $method", ({ begin }) => {
  const GATES = {
    rx: [1, 1],
    ry: [1, 1],
    rz: [1, 1],
    p: [1, 1],
    u3: [3, 1],
    gphase: [1, 0],
    rxx: [1, 2],
    ryy: [1, 2],
    rzz: [1, 2],
    swap: [0, 2],
    sx: [0, 1],
    t: [0, 1],
    cx: [0, 2],
  };
  const steps = fc.record({
    name: fc.constantFrom(...Object.keys(GATES)),
    qubits: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
    parameter: fc.nat(2),
    ctrlState: fc.constantFrom(undefined, 0, 1),
  });

  test("random circuits match finite differences", () => {
    const property = fc.property(fc.array(steps, { minLength: 1, maxLength: 8 }), (circuit) => {
      const prepare = (theta) => {
        const qf = tilted(0.8, 3);
        rz(0.5, qf);
        begin();
        for (const { name, qubits, parameter, ctrlState } of circuit) {
          const [angles, targets] = GATES[name];
          const values = [0, 1, 2].slice(0, angles).map((at) => theta[(parameter + at) % 3]);
          const apply = () => ketrace[name](...values, ...qubits.slice(0, targets).map((at) => qf.at(at)));
          if (ctrlState === undefined) apply();
          else control(qf.at(qubits[2]), apply, { ctrlState });
        }
        return qf;
      };
      expectGradient(OBSERVABLE.expectationValue(prepare), [0.3, -1.1, 2.2]);
      expectGradient(expectationValue(prepare), [0.3, -1.1, 2.2]);
    });
    fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 12) });
  });

  test("every function of Math has its derivative", () => {
    for (const name of [...UNARY_FUNCTIONS, ...BINARY_FUNCTIONS, ...VARIADIC_FUNCTIONS, "pow"].filter(
      (name) => name !== "fround",
    )) {
      const inputs = (theta) => (UNARY_FUNCTIONS.includes(name) ? [theta[0]] : [theta[0], theta[1]]);
      const prepare = (theta) => (begin(), tilted(Math[name](...inputs(theta)) + (theta[0] % theta[1]) / -theta[1]));
      expectGradient(Z(0).expectationValue(prepare), [name === "acosh" ? 1.6 : 0.6, 0.25]);
    }
  });

  test.each(CONFIGURATIONS)("loops, calls, arrays, inversion and temporaries, with %o", (options) => {
    const layers = qache((qf, theta, count) => {
      let angle = theta[0];
      for (const layer of jrange(count)) {
        crx(angle, qf.at(layer % 3), qf.at((layer + 1) % 3));
        angle = angle * theta[1] + theta[layer % 3];
      }
    });
    const prepare = (theta, count) => {
      const qf = tilted(0.9, 3);
      begin();
      const changed = [0.5, 0.2, 0.1];
      changed[count % 3] = theta[2] ** 2;
      layers(qf, theta, count);
      invert(() => layers(qf, changed, count - 1));
      const spare = new QuantumBool();
      conjugate(
        () => crx(theta[0], qf.at(0), spare),
        () => control(qf.at(0), () => ry(theta[1], qf.at(1))),
      );
      spare.delete();
      qf.iadd(3);
      return qf;
    };
    const energy = OBSERVABLE.expectationValue(prepare);
    expectGradient(
      (theta, count) => energy(theta, count) ** 2 + energy([theta[1], energy(theta, 2), 1], count),
      [0.4, 0.7, -0.5],
      { options, rest: [4] },
    );
  });

  test("outcomes may depend on the argument too", () => {
    const means = expectationValue((theta) => {
      begin();
      const qf = tilted(theta[0], 3);
      return [measure(qf.at(0)), (measure(qf.slice(1, 3)) - theta[1]) ** 2];
    });
    expectGradient((theta) => means(theta).reduce((left, right) => left * right), [0.9, 0.4]);
  });
});

describe("programs that measure", () => {
  test("follow feedback through many rounds", () => {
    const rounds = (theta, count) => {
      const qf = new QuantumFloat(2);
      for (const _ of jrange(count)) {
        ry(theta[0], qf.at(0));
        cx(qf.at(1), qf.at(0));
        if (measure(qf.at(0))) ry(theta[1], qf.at(1));
        else x(qf.at(1));
        reset(qf.at(0));
        measure(qf.at(1));
      }
      return qf;
    };
    expectGradient(expectationValue(rounds), [0.3, 0.5], { rest: [25] });
  });

  test("sum an unbounded loop", () => {
    const trials = expectationValue((theta) => {
      const coin = new QuantumBool();
      let count = 0;
      do {
        reset(coin);
        ry(theta, coin);
        count++;
      } while (!measure(coin));
      return count;
    });
    expect(grad(trials)(2)).toBeCloseTo(-Math.cos(1) / Math.sin(1) ** 3, 8);
  });

  test("divide by the chance that RUS succeeds", () => {
    const filtered = RUS((theta) => {
      const [qf, flag] = [tilted(theta[0]), tilted(theta[1])];
      crx(theta[0] * theta[1], qf, flag);
      return [measure(flag.at(0)), qf];
    });
    const prepare = (theta) => {
      const other = tilted(theta[0]);
      const qf = filtered(theta);
      rx(theta[1], qf);
      return [qf, other];
    };
    expectGradient(QubitOperator.parse("Z0 + X0 X1").expectationValue(prepare), [0.8, 0.6]);
  });
});

test("a state too wide for a vector takes the shift rule", () => {
  expect(grad(Z(39).expectationValue((theta) => tilted(theta, 40)))(0.5)).toBeCloseTo(-Math.sin(0.5), 12);
});

test.each([12, 17])("LiH's energy on %i qubits has its gradient", (size) => {
  const ansatz = (theta) => {
    const qf = new QuantumFloat(size);
    h(qf);
    for (const at of jrange(24)) {
      ry(theta[at % 2] * at, qf.at(at % size));
      cx(qf.at(at % size), qf.at((at + 5) % size));
    }
    return qf;
  };
  const operator = size === 12 ? molecule("lih.fcidump") : QubitOperator.parse("X0 Z16 + Z7 + X5");
  expectGradient((theta) => operator.expectationValue(ansatz)([theta[0] / 20, theta[1] / 20]), [3, 8]);
});

test("grad traces once, and returns zeros for what it does not use", () => {
  "use no ketrace";
  let traces = 0;
  const derivative = grad(Z(0).expectationValue((theta) => (traces++, tilted(theta[0]))));
  for (const angle of [0, 1, 2]) expect(derivative([angle, 7])).toEqual([expect.closeTo(-Math.sin(angle), 12), 0]);
  expect(traces).toBe(1);
  expect([grad(() => 3)(1), grad((_, other) => other)([], 1)]).toEqual([0, []]);
});

test("what has no gradient is refused", () => {
  const refused = [
    expectationValue((theta) => tilted(theta), 100),
    Z(0).expectationValue((theta) => tilted(theta), { precision: 0.1 }),
    (theta) => measure(tilted(theta)),
    (theta) => [theta, theta],
    (theta) => Math.sqrt(theta - 1),
    expectationValue((size) => tilted(1, size)),
    expectationValue((theta) => tilted(expectationValue(() => tilted(theta))())),
  ];
  for (const body of refused) expect(codeOf(() => grad(body)(1))).toBe("no-gradient");
  for (const point of ["1", [1, NaN], undefined, [[1]]])
    expect(codeOf(() => grad(() => 1)(point))).toBe("invalid-argument");
  expect(() => grad(() => 1)([1, NaN])).toThrow(/item 1 of .* not NaN/);
  expect(codeOf(() => jaspify(grad((theta) => theta))(1))).toBe("not-in-trace");
});
