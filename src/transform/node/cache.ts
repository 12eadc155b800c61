import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { lazy } from "../../support/memoize.js";
import { requireValid, type RewriteOptions, type Rewritten } from "../result.js";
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
function cacheFolder(): string {
  const { KETRACE_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return KETRACE_CACHE_DIR || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "ketrace");
}

interface Entry {
  readonly key: string;
  readonly result: Rewritten;
}

function load(path: string, key: string): Rewritten | undefined {
  try {
    const entry = JSON.parse(readFileSync(path, "utf8")) as Entry;
    return entry.key === key ? entry.result : undefined;
  } catch {
    return undefined;
  }
}

/** Renaming is atomic, so a concurrent run reads a whole entry or none. */
function store(path: string, entry: Entry): void {
  const draft = `${path}.${process.pid}.${Math.random()}`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    try {
      writeFileSync(draft, JSON.stringify(entry));
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // A cache that cannot be written costs time, and nothing else.
  }
}

/** Calls `rewrite`, which is loaded only on a cache miss. A file has one entry, so edits do not pile up. */
export async function rewriteCached(source: string, file: string, options: RewriteOptions = {}): Promise<Rewritten> {
  const path = join(cacheFolder(), `${hash(LIBRARY_FOLDER)}${hash(file)}.json`);
  const key = JSON.stringify([rewriteFingerprint(), LIBRARY_FOLDER, file, options, source]);
  const cached = load(path, key);
  if (cached !== undefined) return cached;
  const { rewrite } = await import("../rewrite.js");
  const result = rewrite(source, file, options);
  requireValid(result, source, file);
  store(path, { key, result });
  return result;
}
