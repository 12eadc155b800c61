import { fromQasm, jaspify, onWarning } from "ketrace";
import { afterEach, expect, test, vi } from "vitest";
import { errorOf } from "../harness/expectations.js";

const draw = () => jaspify(() => Math.random())();
const read = () => fromQasm("OPENQASM 3;\nqubit q;\npragma fast\n");

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test("a handler gets each warning once, from the tracer and the reader, until it is removed", () => {
  const printed = vi.spyOn(console, "warn").mockImplementation(() => {});
  const received = [];
  const stop = onWarning((warning) => received.push(warning));
  for (const warns of [draw, draw, read]) warns();
  stop();
  expect(received.map(({ code, position }) => [code, position.line])).toEqual([
    ["frozen-random", 5],
    ["ignored-pragma", 3],
  ]);
  expect(printed).not.toHaveBeenCalled();
  draw();
  expect(printed.mock.calls).toEqual([[received[0].message]]);
});

test("KETRACE_STRICT=1 makes each warning an error, every time", () => {
  vi.stubEnv("KETRACE_STRICT", "1");
  expect([draw, draw, read].map((warns) => errorOf(warns).code)).toEqual([
    "frozen-random",
    "frozen-random",
    "ignored-pragma",
  ]);
});
