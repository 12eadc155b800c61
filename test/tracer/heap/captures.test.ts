import { jaspify } from "ketrace";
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
