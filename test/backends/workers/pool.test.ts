import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { nodePlatform } from "../../../src/backends/workers/platform.js";
import { WorkerPool } from "../../../src/backends/workers/pool.js";

const THREAD_ID = 'process.getBuiltinModule("node:worker_threads").threadId';

/** Replies with its thread, and the sum of the messages that it has had. */
const ADDER = `() => { let sum = 0; return (term, replies) => replies.postMessage([${THREAD_ID}, (sum += term)]); }`;

function createPool(platform = nodePlatform) {
  const pool = new WorkerPool(platform, 60_000);
  onTestFinished(() => pool.shutDown());
  return pool;
}

async function ask(pool, count, task, message) {
  pool.post(count, task, message);
  const replies = [];
  await vi.waitFor(() => expect(replies.push(...pool.receive())).toBe(count), 20_000);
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

test("a worker has one port for all its replies, which closes even if one is unread", async () => {
  const open = new Set();
  const createChannel = () => {
    const channel = nodePlatform().createChannel();
    open.add(channel.port1.on("close", () => open.delete(channel.port1)));
    return channel;
  };
  const pool = createPool(() => ({ ...nodePlatform(), createChannel }));
  for (const term of [1, 2]) await ask(pool, 1, { source: ADDER }, term);
  const sent = new Int32Array(new SharedArrayBuffer(4));
  pool.post(1, { source: "() => (sent, replies) => { replies.postMessage(0); Atomics.store(sent, 0, 1); }" }, sent);
  await vi.waitFor(() => expect(Atomics.load(sent, 0)).toBe(1), 20_000);
  expect(open.size).toBe(1);
  pool.shutDown();
  await vi.waitFor(() => expect(open.size).toBe(0), 20_000);
});

test("without threads, a message has no replies", () => {
  const pool = new WorkerPool(() => undefined);
  pool.post(2, { source: ADDER }, 1);
  expect([pool.cores, ...pool.receive()]).toEqual([0]);
});
