import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { WorkerPool } from "../../../src/backends/workers/pool.js";

const THREAD_ID = 'process.getBuiltinModule("node:worker_threads").threadId';

/** Replies with its thread, and the sum of the messages that it has had. */
const ADDER = `() => { let sum = 0; return (term, replies) => replies.postMessage([${THREAD_ID}, (sum += term)]); }`;

function createPool() {
  const pool = new WorkerPool(undefined, 60_000);
  onTestFinished(() => pool.shutDown());
  return pool;
}

async function ask(pool, count, task, message) {
  const receive = pool.request(count, task, message);
  const replies = [];
  await vi.waitFor(() => expect(replies.push(...receive())).toBe(count), 20_000);
  return replies.sort();
}

test("the same workers run tasks from text and from modules, and each task keeps its state", async () => {
  const folder = mkdtempSync(join(tmpdir(), "pool "));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "task.mjs");
  writeFileSync(path, `export default ${ADDER}`);
  const pool = createPool();
  const threads = (await ask(pool, 2, { source: ADDER }, 3)).map(([thread]) => thread);
  expect(new Set(threads).size).toBe(2);
  expect(await ask(pool, 2, { path }, 10)).toEqual(threads.map((thread) => [thread, 10]));
  expect(await ask(pool, 2, { source: ADDER }, 4)).toEqual(threads.map((thread) => [thread, 7]));
});

test("workers that would keep much memory of earlier states alive are replaced", async () => {
  const pool = createPool();
  const threadAfter = async (arrays) => (pool.share(arrays), (await ask(pool, 1, { source: ADDER }, 0))[0][0]);
  const state = () => [new Uint8Array(new SharedArrayBuffer(2 ** 28))];
  const first = state();
  const thread = await threadAfter(first);
  expect([await threadAfter(first), await threadAfter(state())]).toEqual([thread, thread]);
  expect(await threadAfter(state())).not.toBe(thread);
});

test("without threads, a request has no replies", () => {
  const pool = new WorkerPool(() => undefined);
  expect([pool.cores, ...pool.request(2, { source: ADDER }, 1)()]).toEqual([0]);
});
