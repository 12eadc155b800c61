import { afterEach, expect, test, vi } from "vitest";
import { thresholds } from "../../../../src/backends/simulator/dense/dense-vector.js";
import { dismissCrew, patience } from "../../../../src/backends/simulator/threads/crew.js";
import { amplitudesOf, awaitSecondBlock, DEFAULT_THRESHOLDS, scramble, zeroState } from "../../../harness/dense.js";
import { codeOf } from "../../../harness/expectations.js";

/** Real workers, whose main function a test may replace, and whose latest assignment it may watch. */
const spy = vi.hoisted(() => ({ rewrite: (main) => main, assignment: undefined, workers: [] }));

vi.mock("../../../../src/backends/simulator/threads/node.js", async (original) => {
  const platform = (await original()).findPlatform();
  const start = (main) => {
    const worker = platform.start(spy.rewrite(main));
    const post = worker.postMessage.bind(worker);
    worker.postMessage = (assignment) => post((spy.assignment = assignment));
    spy.workers.push(worker);
    return worker;
  };
  return { ...(await original()), findPlatform: () => ({ ...platform, start }) };
});

const defaults = { ...patience };

afterEach(() => {
  dismissCrew();
  Object.assign(patience, defaults);
  Object.assign(thresholds, DEFAULT_THRESHOLDS);
  Object.assign(spy, { rewrite: (main) => main, assignment: undefined, workers: [] });
});

const untilShared = () => awaitSecondBlock(spy.assignment);

function simulate(threads, spend = threads > 1 ? untilShared : () => {}) {
  Object.assign(thresholds, { shardQubits: 7, blockQubits: 6, runQubits: 2, threadQubits: 1 });
  const vector = scramble(zeroState(11), 6);
  vector.limits = { threads, countWork };
  try {
    const probabilities = new Float64Array(2);
    vector.norms(9, probabilities);
    return [...probabilities, ...amplitudesOf(vector)];
  } finally {
    vector.release();
  }
}

test("every number of threads gives the same probabilities and amplitudes, to the last bit", () => {
  const expected = simulate(1);
  expect(spy.workers).toHaveLength(0);
  for (const threads of [2, 3, 5]) {
    expect(simulate(threads)).toEqual(expected);
    expect(spy.workers).toHaveLength(threads - 1);
  }
});

test("a small state starts no worker", () => {
  scramble(zeroState(DEFAULT_THRESHOLDS.threadQubits - 1, { threads: 4, countWork() {} }), 1).segments();
  expect(spy.workers).toHaveLength(0);
});

test.each([
  ["dies", () => "(port) => port.on('message', ({ progress }) => process.exit(Atomics.add(progress.next, 0, 1)))"],
  ["throws", (main) => `(port) => (port.on('message', ({ job }) => (job.shards = [])), (${main})(port))`],
])("a worker that %s in a block is an error, and the next run works", (what, rewrite) => {
  if (what === "dies") Object.assign(patience, { waits: 3, waitMs: 5 });
  spy.rewrite = rewrite;
  expect(codeOf(() => simulate(2))).toBe("worker-lost");
  Object.assign(patience, defaults);
  spy.rewrite = (main) => main;
  expect(simulate(2)).toEqual(simulate(1));
});

test.each([
  ["cannot be created", () => expect.unreachable()],
  ["fail as they start", () => "() => { throw new Error('broken') }"],
])("workers that %s leave the work to this thread", (_, rewrite) => {
  spy.rewrite = rewrite;
  expect(simulate(3, () => {})).toEqual(simulate(1));
});

test("a stopped sweep waits for its workers, so the next state can have its shards", () => {
  const stop = () => (untilShared(), expect.unreachable("out of time"));
  expect(() => simulate(3, stop)).toThrow("out of time");
  expect(simulate(3)).toEqual(simulate(1));
});

test("idle workers are let go", async () => {
  patience.idleMs = 1;
  simulate(2);
  await vi.waitFor(() => expect(spy.workers[0].threadId).toBe(-1), 20_000);
});
