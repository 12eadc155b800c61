import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { lazy } from "../../support/memoize.js";
import { requireValid, type RewriteOptions, type Rewritten } from "../result.js";
import type * as Rewriter from "../rewrite.js";
import { CacheBound } from "./cache-bound.js";
import { LIBRARY_FOLDER, packageVersion } from "./package.js";

// Loading `node:crypto` takes longer than all else that a start with a warm cache does here. So an entry holds its whole
// key, source and all, and the hash in its name need not be strong.

/** FNV-1a. */
function hash(text: string): string {
  let state = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) state = Math.imul(state ^ text.charCodeAt(index), 0x01000193);
  return (state >>> 0).toString(16).padStart(8, "0");
}

/** The package's version, and when the files of the rewrite last changed, as they do between versions in a checkout. */
const rewriteFingerprint = lazy((): string => {
  const folder = join(LIBRARY_FOLDER, "transform");
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /(?<!\.d)\.[jt]s$/.test(name),
  );
  return [packageVersion(), ...files.map((name) => statSync(join(folder, name)).ctimeMs)].join();
});

/** The folder is private to the user, because its contents are executed. */
const cacheFolder = lazy((): string => {
  const { KETRACE_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return KETRACE_CACHE_DIR || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "ketrace");
});

const DEFAULT_CACHE_MIB = 256;

const cacheBound = lazy((): CacheBound => {
  const wanted = Number(process.env.KETRACE_CACHE_MIB || NaN);
  return new CacheBound(cacheFolder(), (wanted >= 0 ? wanted : DEFAULT_CACHE_MIB) * 2 ** 20);
});

/** A module to rewrite. */
export interface RewriteTask {
  readonly source: string;
  readonly file: string;
  readonly options: RewriteOptions;
}

/** Everything on which the result of a task depends. */
export function keyOf({ source, file, options }: RewriteTask): string {
  return `${JSON.stringify([rewriteFingerprint(), LIBRARY_FOLDER, file, options, source.length])}\n${source}\n`;
}

/** A file has one entry for each way of loading it, so edits do not pile up. */
function pathOf({ file, options: { translation, isCommonJs } }: RewriteTask): string {
  return join(cacheFolder(), `${hash(`${LIBRARY_FOLDER} ${translation} ${isCommonJs}`)}${hash(file)}.txt`);
}

// An entry is its key, a line of lengths, the code and the map. As JSON, it would take several times as long to read.

function load(task: RewriteTask): Rewritten | undefined {
  try {
    const [entry, key] = [readFileSync(pathOf(task), "utf8"), keyOf(task)];
    if (entry.slice(0, key.length) !== key) return undefined;
    const start = entry.indexOf("\n", key.length) + 1;
    const [isStaged, codeLength, mapLength] = JSON.parse(entry.slice(key.length, start)) as [boolean, number, number];
    const end = start + codeLength;
    if (entry.length !== end + mapLength) return undefined;
    return { code: entry.slice(start, end), map: entry.slice(end), isStaged, diagnostics: [] };
  } catch {
    return undefined;
  }
}

/** Renaming is atomic, so a concurrent run reads a whole entry or none. */
function store(task: RewriteTask, { code, map, isStaged }: Rewritten): void {
  const path = pathOf(task);
  const draft = `${path}.${process.pid}.${Math.random()}`;
  const entry = `${keyOf(task)}${JSON.stringify([isStaged, code.length, map.length])}\n${code}${map}`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    try {
      writeFileSync(draft, entry);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
    cacheBound().add(Buffer.byteLength(entry));
  } catch {
    // A cache that cannot be written costs time, and nothing else.
  }
}

function rewriteAndStore(task: RewriteTask, { rewrite }: typeof Rewriter): Rewritten {
  const result = rewrite(task.source, task.file, task.options);
  requireValid(result, task.source, task.file);
  store(task, result);
  return result;
}

/** Calls `rewrite`, which is loaded only on a cache miss. */
export async function rewriteCached(task: RewriteTask): Promise<Rewritten> {
  return load(task) ?? rewriteAndStore(task, await import("../rewrite.js"));
}

/** The same for a caller that cannot wait. It works in the built package only. */
export function rewriteCachedSync(task: RewriteTask): Rewritten {
  return load(task) ?? rewriteAndStore(task, createRequire(import.meta.url)(`${LIBRARY_FOLDER}transform/rewrite.js`));
}
