import { accessSync, constants, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { describe } from "../../support/arguments.js";
import { decodeText } from "../../support/decode-text.js";
import { KetraceError } from "../../support/errors.js";
import { registerSites } from "../../support/location.js";
import { plural } from "../../support/plural.js";
import { installLoader } from "../../transform/node/loader.js";

type ProgramFunction = (...args: unknown[]) => unknown;

/** The real path of a file that can be read. */
export function locate(file: string): string {
  let problem = "is not a file";
  try {
    accessSync(file, constants.R_OK);
    if (statSync(file).isFile()) return realpathSync(file);
  } catch (error) {
    problem = (error as NodeJS.ErrnoException).code === "EACCES" ? "may not be read" : "does not exist";
  }
  throw new KetraceError("unreadable-file", `${file} ${problem}`, { help: "give the path of a program's file" });
}

export const isModule = (file: string): boolean => /\.[cm]?[jt]s$/i.test(file);

/** A program may include the files in its own folder and below, and no others. */
function readInclude(folder: string, path: string, from: string): Uint8Array | undefined {
  try {
    const file = realpathSync(resolve(folder, dirname(from), path));
    const way = relative(folder, file);
    return way.startsWith(`..${sep}`) || isAbsolute(way) ? undefined : readFileSync(file);
  } catch {
    return undefined;
  }
}

async function loadQasm(file: string): Promise<unknown> {
  const { fromQasm } = await import("../../index.js");
  const bytes = readFileSync(file);
  registerSites(file, decodeText(bytes), []);
  return fromQasm(bytes, { file, resolveInclude: (path, from) => readInclude(dirname(file), path, from) });
}

/** IR text is recognised by its extension or by its first word. */
async function loadIr(file: string, path: string): Promise<unknown> {
  const text = decodeText(readFileSync(path));
  if (!/\.ir$/i.test(path) && !/^\s*ketrace-ir\b/.test(text)) {
    throw new KetraceError("unreadable-file", `${file} is not a kind of file that ketrace reads`, {
      help: "give a file that ends in .ts, .mts, .js, .mjs, .qasm or .ir",
    });
  }
  const { parse, toJaspr } = await import("../../ir.js");
  registerSites(path, text, []);
  return toJaspr(parse(text, { file: path }));
}

/** Runs a module and returns its default export, or returns the program of an OpenQASM or IR text. */
export async function loadExport(file: string): Promise<unknown> {
  const path = locate(file);
  if (/\.qasm$/i.test(path)) return loadQasm(path);
  if (!isModule(path)) return loadIr(file, path);
  // The library is loaded first, so that its modules need not pass through the hooks.
  await import("../../index.js");
  installLoader();
  return ((await import(pathToFileURL(path).href)) as { default?: unknown }).default;
}

/** Checks that a default export is a program that can take `args`. */
export function asProgram(exported: unknown, file: string, args: readonly unknown[]): ProgramFunction {
  if (typeof exported !== "function") {
    const found = exported === undefined ? "has no default export" : `exports ${describe(exported)} by default`;
    throw new KetraceError("no-program", `${file} ${found}`, {
      help: "write export default before the program's function",
    });
  }
  if (args.length >= exported.length) return exported as ProgramFunction;
  const wanted = plural(exported.length, "argument");
  throw new KetraceError("invalid-argument", `the program in ${file} takes ${wanted}, and is given ${args.length}`, {
    help: "put its arguments after the file's name",
  });
}
