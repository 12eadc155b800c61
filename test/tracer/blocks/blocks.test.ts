"use no ketrace";

import {
  control,
  customControl,
  customInversion,
  cx,
  defineEnvironment,
  gateWrap,
  h,
  invert,
  jaspify,
  makeJaspr,
  math,
  measure,
  p,
  qache,
} from "ketrace";
import { QuantumBool, QuantumFloat, QuantumVariable, rx, s, t, unitaryOf, x, y, z } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, CONFIGURATIONS, errorOf, expectEntries, identity, matrixOf } from "../../harness/expectations.js";

const diagonal = (...entries) => matrixOf(entries.length, (row, column) => (row === column ? entries[row] : 0));

describe.each(CONFIGURATIONS)("with %o", (options) => {
  // The declared forms are wrong on purpose, so that the result shows which one ran.
  const marked = customInversion(
    (qv) => s(qv),
    (qv) => x(qv),
  );
  const flip = matrixOf(2, (row, column) => Number(row !== column));

  test("a declared inverse is used, through calls too, and survives two inversions", () => {
    const outer = qache((qv) => marked(qv));
    expectEntries(
      unitaryOf(1, (qv) => invert(() => outer(qv)), options),
      flip,
    );
    expectEntries(
      unitaryOf(1, (qv) => invert(() => invert(() => outer(qv))), options),
      diagonal(1, [0, 1]),
    );
    expectEntries(
      unitaryOf(2, (qv) => control(qv.at(1), () => invert(() => marked(qv.at(0)))), options),
      matrixOf(4, (row, column) => Number(row === (column > 1 ? column ^ 1 : column))),
    );
    const flag = new QuantumBool();
    invert(() => marked(flag));
    expect(measure(flag)).toBe(true);
  });

  test("a declared controlled form is used under one control, and under several through a flag", () => {
    const block = customControl(
      (qubit, angle: number) => rx(angle, qubit),
      (ctrl, _, angle) => p(angle, ctrl),
    );
    const apply = (qv, ctrlState) => control(qv.slice(1), () => block(qv.at(0), Math.PI / 2), { ctrlState });
    expectEntries(
      unitaryOf(2, (qv) => apply(qv, 1), options),
      diagonal(1, 1, [0, 1], [0, 1]),
    );
    expectEntries(
      unitaryOf(3, (qv) => invert(() => apply(qv, 1)), options),
      diagonal(1, 1, [0, -1], [0, -1], 1, 1, 1, 1),
    );
  });

  test("the two forms may read different outer values", () => {
    const program = (forward: number, backward: number) => {
      const flag = new QuantumBool();
      const block = customInversion(
        (qv) => rx(forward, qv),
        (qv) => rx(backward, qv),
      );
      block(flag);
      const first = measure(flag);
      invert(() => block(flag));
      return [first, measure(flag)];
    };
    expect([jaspify(program, options)(Math.PI, 0), jaspify(program, options)(0, Math.PI)]).toEqual([
      [true, true],
      [false, true],
    ]);
  });
});

test("an environment that drops every second item sees a nested one as one item", () => {
  const thin = defineEnvironment((items) => items.filter((_, index) => index % 2 === 0));
  const body = (qv) =>
    thin(() => {
      x(qv);
      y(qv);
      thin(() => [z(qv), t(qv)]);
      thin(() => s(qv));
      h(qv);
    });
  const root = Math.SQRT1_2;
  expectEntries(
    unitaryOf(1, body),
    matrixOf(
      2,
      (row, column) =>
        [
          [-root, root],
          [root, root],
        ][row][column],
    ),
  );
  const qv = new QuantumVariable(1);
  body(qv);
  expectEntries(qv.qs.statevector().toArray(), [
    [-root, 0],
    [root, 0],
  ]);
});

test("an environment's rule can read, repeat, invert and add instructions", () => {
  const replay = defineEnvironment((items) => {
    expect(items.map(({ name, angles, qubits }) => [name, angles, qubits.length])).toEqual([
      ["rx", [0.3], 1],
      ["cx", [], 2],
    ]);
    return [
      ...items,
      () => z(items[1].qubits[0]),
      ...items.toReversed().map(
        ({ apply }) =>
          () =>
            invert(apply),
      ),
    ];
  });
  expectEntries(
    unitaryOf(2, (qv) => replay(() => [rx(0.3, qv.at(1)), cx(qv.at(0), qv.at(1))])),
    diagonal(1, -1, 1, -1),
  );
  expectEntries(
    unitaryOf(1, (qv) => defineEnvironment((items) => [...items, ...items])(() => h(qv))),
    identity(2),
  );
});

test("an environment may not drop a measurement whose outcome could be read", () => {
  expect(codeOf(makeJaspr(() => defineEnvironment(() => [])(() => measure(new QuantumBool()))))).toBe(
    "invalid-environment",
  );
  expect(codeOf(() => defineEnvironment(() => [1])(() => {}))).toBe("invalid-argument");
});

describe("verify", () => {
  const copy = (source, target) => cx(source, target);
  const use = (body, options) => () =>
    gateWrap(body, { ...options, verify: true })(new QuantumFloat(2), new QuantumFloat(2));
  const xor = (source, target) => [source.value, math.xor(source.value, target.value)];

  test("passes true declarations", () => {
    expect(use(copy, { permeability: [0], qfree: true, meaning: { forward: xor, backward: xor } })).not.toThrow();
  });

  test.each([
    ["permeable", copy, { permeability: "args" }],
    ["qfree", (source) => h(source), { qfree: true }],
    ["is declared to give (", (source, target) => cx(target, source), { meaning: { forward: xor, backward: xor } }],
    ["phase", (source, target) => [z(source), copy(source, target)], { meaning: { forward: xor, backward: xor } }],
    ["backward", copy, { meaning: { forward: xor, backward: (source, target) => [source.value, target.value] } }],
    [
      "backward",
      copy,
      {
        meaning: {
          forward: (...states) => ({ values: xor(...states), domain: false }),
          backward: (...states) => ({ values: xor(...states), phase: 1 }),
        },
      },
    ],
  ])("catches a false claim: %s", (claim, body, options) => {
    const error = errorOf(use((source, target) => void body(source, target), options));
    expect([error.code, error.summary]).toEqual(["false-declaration", expect.stringContaining(claim)]);
  });
});

test("a declaration that cannot hold is refused", () => {
  const same = ({ value }) => [value];
  expect(codeOf(() => gateWrap((qv) => x(qv), { permeability: [1] })(new QuantumBool()))).toBe("invalid-declaration");
  expect(
    codeOf(() => gateWrap(() => new QuantumBool(), { meaning: { forward: same, backward: same } })(new QuantumBool())),
  ).toBe("invalid-declaration");
});
