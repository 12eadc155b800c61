"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import {
  condition,
  conjugate,
  control,
  cx,
  environment,
  h,
  invert,
  jaspify,
  jrange,
  makeJaspr,
  math,
  mcx,
  measure,
  qache,
  qForiLoop,
} from "ketrace";
import { QuantumBool, QuantumFloat, reset, rx, ry, terminalSampling, unitaryOf, x, z } from "ketrace";
import { describe, expect, test } from "vitest";
import {
  codeOf,
  CONFIGURATIONS,
  errorOf,
  expectDistribution,
  expectEntries,
  identity,
  lineAt,
  matrixOf,
} from "../../harness/expectations.js";
import { runSteps, unitaryPrograms } from "../../harness/programs.js";

const bodyOf =
  ({ steps, start }) =>
  (qubits) =>
    runSteps(ketrace, steps, qubits, 3, start);

test("a controlled program is the program on one block and the identity elsewhere", () => {
  fc.assert(
    fc.property(unitaryPrograms, fc.nat(2), fc.nat(3), (program, count, bits) => {
      const ctrlState = bits % 2 ** count;
      const block = unitaryOf(3, bodyOf(program));
      const entry = (row, column) =>
        row >> 3 === ctrlState && column >> 3 === ctrlState ? block[row & 7][column & 7] : Number(row === column);
      const actual = unitaryOf(3 + count, (qv) =>
        control(qv.slice(3), () => bodyOf(program)(qv.slice(0, 3)), { ctrlState }),
      );
      expectEntries(actual, matrixOf(8 << count, entry));
    }),
    { numRuns: 20 },
  );
});

test("an inverted program is the adjoint, and one inverted twice is the program", () => {
  fc.assert(
    fc.property(unitaryPrograms, (program) => {
      const matrix = unitaryOf(3, bodyOf(program));
      expectEntries(
        unitaryOf(3, (qv) => invert(() => bodyOf(program)(qv))),
        matrixOf(8, (row, column) => [matrix[column][row].re, -matrix[column][row].im]),
      );
      expectEntries(
        unitaryOf(3, (qv) => invert(() => invert(() => bodyOf(program)(qv)))),
        matrix,
      );
    }),
    { numRuns: 20 },
  );
});

describe.each(CONFIGURATIONS)("with %o", (options) => {
  const bothWays = (program) => [jaspify(program, options)(), program()];

  test("a list of one control on zero lets its body run", () => {
    const program = () => {
      const qf = new QuantumFloat(2);
      control([new QuantumBool().at(0)], () => x(qf), { ctrlState: 0 });
      return measure(qf);
    };
    expect(bothWays(program)).toEqual([3, 3]);
  });

  test("one function is controlled on a fixed zero and on a run-time state", () => {
    const flip = qache((target) => x(target));
    const program = (ctrlState: boolean) => {
      const [flag, first, second] = [new QuantumBool(), new QuantumBool(), new QuantumBool()];
      control(flag, () => flip(first), { ctrlState: false });
      control(flag, () => flip(second), { ctrlState });
      return [measure(first), measure(second)];
    };
    expect([true, false].map((state) => jaspify(program, options)(state))).toEqual([
      [true, false],
      [true, true],
    ]);
  });

  test("nested controls with patterns mark one value", () => {
    const program = (value: number) => {
      const [qf, flag] = [new QuantumFloat(4), new QuantumBool()];
      qf.encode(value);
      control(qf.slice(0, 2), () => control(qf.slice(2), () => x(flag), { ctrlState: "10" }), { ctrlState: 3 });
      return measure(flag);
    };
    for (const run of [program, jaspify(program, options)])
      expect([...Array(16).keys()].filter((value) => run(value))).toEqual([7]);
  });

  test("one function is used plain, controlled and inverted by one caller", () => {
    const program = () => {
      const [qf, flag] = [new QuantumFloat(5), new QuantumBool()];
      const add = qache((target, amount) => void target.iadd(amount));
      invert(() => add(qf, 3));
      const afterInverse = measure(qf);
      control(flag, () => add(qf, 1));
      x(flag);
      control(flag, () => invert(() => add(qf, 9)));
      add(qf, 2);
      return [afterInverse, measure(qf)];
    };
    expect(bothWays(program)).toEqual([
      [29, 22],
      [29, 22],
    ]);
  });

  test.each([1, 4])("a loop to n − 1 whose second counter picks the angle is undone, at n = %i", (size) => {
    const wander = qache((qv, count: number) => {
      const pass = (index, angle) => {
        rx(angle, qv);
        ry(math.mul(angle, index), qv);
        return math.mod(math.add(math.mul(angle, angle), 0.7), 3);
      };
      qForiLoop(0, math.sub(count, 1), pass, 0.9);
    });
    expectEntries(
      unitaryOf(1, (qv) => [wander(qv, size), invert(() => wander(qv, size))], options),
      identity(2),
    );
  });

  test("a conjugator may free temporaries in a loop", () => {
    const compute = (qv) => {
      for (const index of jrange(2)) {
        const temporary = new QuantumBool();
        cx(qv.at(index), temporary);
        cx(temporary, qv.at(2));
        cx(qv.at(index), temporary);
        temporary.delete();
      }
    };
    const parity = (column) => (column ^ (column >> 1) ^ (column >> 2)) & 1;
    const actual = unitaryOf(
      3,
      (qv) =>
        conjugate(
          () => compute(qv),
          () => z(qv.at(2)),
        ),
      options,
    );
    expectEntries(
      actual,
      matrixOf(8, (row, column) => (row === column ? 1 - 2 * parity(column) : 0)),
    );
  });

  test("a gate on a block's own control fails, even in the part of a conjugation that is not controlled", () => {
    for (const body of [
      x,
      (qubit) => [h(qubit), h(qubit)],
      (qubit) =>
        conjugate(
          () => x(qubit),
          () => {},
        ),
    ]) {
      expect(codeOf(() => unitaryOf(1, (qv) => control(qv, () => body(qv.at(0))), options))).toBe("repeated-qubit");
    }
  });

  test("a condition controls its body and leaves no trace of its flag", () => {
    const both = (qv) => {
      const flag = new QuantumBool();
      mcx(qv.slice(0, 2), flag);
      return flag;
    };
    const actual = unitaryOf(
      3,
      (qv) =>
        condition(
          () => both(qv),
          () => x(qv.at(2)),
        ),
      options,
    );
    expectEntries(
      actual,
      matrixOf(8, (row, column) => Number(row === ((column & 3) === 3 ? column ^ 4 : column))),
    );
  });

  test("a variable made in a block can be used after it", () => {
    const program = () => {
      const source = new QuantumBool();
      x(source);
      let made;
      environment(() => invert(() => control(source, () => x((made = new QuantumBool())))));
      return measure(made);
    };
    expect(bothWays(program)).toEqual([true, true]);
    expectDistribution(terminalSampling(program, options)(), [[true, 1]]);
  });
});

test("under control, only a conjugation's body is controlled", () => {
  const jaspr = makeJaspr(() => {
    const [flag, target] = [new QuantumBool(), new QuantumBool()];
    control(flag, () =>
      conjugate(
        () => h(target),
        () => z(target),
      ),
    );
  })();
  const gates = jaspr.optimize().ir.body.ops.filter(({ name }) => name === "gate");
  expect(gates.map(({ attributes, operands }) => [attributes.gate, operands.length])).toEqual([
    ["h", 1],
    ["z", 3],
    ["h", 1],
  ]);
});

test.each([measure, reset, qache((qubit) => measure(qubit))])(
  "%o is refused under control and invert, with both places",
  (collapse) => {
    const refusal = (block) => errorOf(makeJaspr(() => block(() => collapse(new QuantumBool()))));
    const controlled = refusal((body) => control(new QuantumBool(), body));
    expect(controlled.code).toBe("measure-under-control");
    expect(lineAt(controlled.position)).toMatch(/collapse|measure/);
    expect(lineAt(controlled.notes[0].position)).toContain("control(new QuantumBool(), body)");
    expect(refusal(invert).code).toBe("measure-under-invert");
    expect(refusal((compute) => conjugate(compute, () => {})).code).toBe("measure-under-invert");
  },
);

test("outside a trace, a block that fails leaves nothing in the session", () => {
  const flag = new QuantumBool();
  expect(codeOf(() => invert(() => [x(flag), measure(flag)]))).toBe("measure-under-invert");
  expect(measure(flag)).toBe(false);
});
