import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { SIMULATOR_TUNING } from "../../../../../src/backends/simulator/core/tuning.js";
import { nodePlatform } from "../../../../../src/backends/workers/platform.js";
import { WorkerPool } from "../../../../../src/backends/workers/pool.js";
import { amplitudesOf, awaitSecondBlock, limitsWith, scramble, zeroState } from "../../../../harness/dense.js";
import { codeOf } from "../../../../harness/expectations.js";

/** Real workers, whose main function a test may replace, and whose latest assignment it may watch. */
let spy, pool;

function watchedPlatform() {
  const platform = nodePlatform();
  const start = (main, replies) => {
    const worker = platform.start(spy.rewrite(main), replies);
    const post = worker.postMessage.bind(worker);
    worker.postMessage = (envelope) => ((spy.assignment = envelope.message), post(envelope));
    spy.workers.push(worker);
    return worker;
  };
  return { ...platform, start };
}

beforeEach(() => {
  spy = { rewrite: (main) => main, assignment: undefined, workers: [] };
  pool = new WorkerPool(watchedPlatform);
});
afterEach(() => pool.shutDown());

const untilShared = () => awaitSecondBlock(spy.assignment);

function simulate(threads, countWork = threads > 1 ? untilShared : () => {}, changes = {}) {
  const tuning = { shardQubits: 7, blockQubits: 6, runQubits: 2, threadQubits: 1, pool, ...changes };
  const vector = scramble(zeroState(11, limitsWith(tuning)), 6);
  vector.limits = limitsWith(tuning, { threads, countWork });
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
  scramble(zeroState(SIMULATOR_TUNING.threadQubits - 1, limitsWith({ pool }, { threads: 4 })), 1).segments();
  expect(spy.workers).toHaveLength(0);
});

test.each([
  [
    "dies",
    () => "(port) => port.on('message', ({ message: { progress } }) => process.exit(Atomics.add(progress.next, 0, 1)))",
  ],
  ["throws", (main) => `(port) => (port.on('message', ({ message: { job } }) => (job.shards = [])), (${main})(port))`],
])("a worker that %s in a block is an error, and the next run works", (what, rewrite) => {
  spy.rewrite = rewrite;
  expect(codeOf(() => simulate(2, untilShared, what === "dies" ? { workerTimeoutMs: 15 } : {}))).toBe("worker-lost");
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
  pool = new WorkerPool(watchedPlatform, 1);
  simulate(2);
  await vi.waitFor(() => expect(spy.workers[0].threadId).toBe(-1), 20_000);
});
