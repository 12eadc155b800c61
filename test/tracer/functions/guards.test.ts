import { customInversion, gateWrap, invert, jaspify, measure, QuantumBool, x } from "ketrace";
import { expect, test } from "vitest";

function createCell() {
  let held = 0;
  return { read: () => held, write: (value) => void (held = value) };
}

test("a trace is made again when any one of many variables of one name is reassigned", () => {
  const cells = Array.from({ length: 1000 }, createCell);
  const total = jaspify(() => cells.reduce((sum, cell) => sum + cell.read(), 0));
  expect(total()).toBe(0);
  cells.at(-1).write(1);
  expect(total()).toBe(1);
});

test("a block is traced again when a variable that only its meaning reads is reassigned", () => {
  const cell = createCell();
  const flip = ({ value }) => [value ^ BigInt(cell.read())];
  const block = gateWrap((target) => x(target), { meaning: { forward: flip, backward: flip } });
  const run = jaspify(() => {
    const flag = new QuantumBool();
    block(flag);
    return measure(flag);
  });
  expect(run()).toBe(false);
  cell.write(1);
  expect(run()).toBe(true);
});

test("a block is traced again when a variable that only its inverse reads is reassigned", () => {
  const cell = createCell();
  const block = customInversion(
    (target) => x(target),
    (target) => {
      if (cell.read() === 1) x(target);
    },
  );
  const run = jaspify(() => {
    const flag = new QuantumBool();
    invert(() => block(flag));
    return measure(flag);
  });
  expect(run()).toBe(false);
  cell.write(1);
  expect(run()).toBe(true);
});
