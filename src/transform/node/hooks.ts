// Node's module hooks. Where Node lacks `registerHooks`, it runs `resolve` and `load` on a thread of their own.

import { readFileSync, realpathSync, statSync } from "node:fs";
import type { LoadFnOutput, LoadHook, LoadHookContext, ResolveFnOutput, ResolveHookContext } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { decodeText } from "../../support/decode-text.js";
import { REWRITE_MARK } from "../../support/rewrite-mark.js";
import type { Rewritten } from "../result.js";
import { isKetrace, isScript, isTypeScript } from "../syntax/selection.js";
import { rewriteCached, rewriteCachedSync, type RewriteTask } from "./cache.js";
import { LIBRARY_FOLDER } from "./package.js";
import { withInlineMap } from "./source-maps.js";
import { TaskPlanner } from "./tasks.js";

const planner = new TaskPlanner();

/** What the thread of the hooks is told as it starts. */
export interface HookSettings {
  /** Whether the next hook is Node's own. */
  readonly isFirstLoader: boolean;
}

const settings: HookSettings = { isFirstLoader: false };

export const initialize = (given: HookSettings): void => void Object.assign(settings, given);

/** The path behind a URL, if it is a user's file. */
function pathOf(url: string | undefined): string | undefined {
  const file = url?.startsWith("file:") ? fileURLToPath(url) : undefined;
  return file?.startsWith(LIBRARY_FOLDER) ? undefined : file;
}

function isFile(url: URL): boolean {
  try {
    return statSync(url, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A part of the path is a file.
    return false;
  }
}

/** An import may name a TypeScript file as `tsc` does, by `.js` or by no extension. */
function fileFor(specifier: string, parentURL: string): string | undefined {
  const candidates = [
    specifier,
    specifier.replace(/\.([cm]?)js$/, ".$1ts"),
    `${specifier}.ts`,
    `${specifier}/index.ts`,
  ];
  return candidates.find((candidate) => isFile(new URL(candidate, parentURL)));
}

/** For a TypeScript file that no link leads to, Node's own hook would only repeat the search. */
function resolvedDirectly(specifier: string | undefined, parentURL: string): ResolveFnOutput | undefined {
  if (!settings.isFirstLoader || specifier === undefined || !/^[^?#]*\.m?ts$/.test(specifier)) return undefined;
  const file = fileURLToPath(new URL(specifier, parentURL));
  return realpathSync.native(file) === file ? { url: pathToFileURL(file).href, shortCircuit: true } : undefined;
}

/** `ketrace` is always the copy that is running, since two copies would not see each other's traces. */
export function resolve<Resolved>(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => Resolved,
): Resolved {
  if (isKetrace(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const parent = pathOf(context.parentURL);
  if (parent === undefined || specifier.includes(":")) return next(specifier, context);
  const isRequired = [...context.conditions].includes("require");
  if (specifier.startsWith(".")) {
    // `require` has its own list of extensions, which comes first in JavaScript.
    const found = isRequired && !isTypeScript(parent) ? undefined : fileFor(specifier, context.parentURL!);
    return (resolvedDirectly(found, context.parentURL!) as Resolved | undefined) ?? next(found ?? specifier, context);
  }
  const aliases = planner.tsconfigs.of(parent).pathsFor?.(specifier) ?? [];
  const found = aliases.map((path) => fileFor(pathToFileURL(path).href, context.parentURL!)).find(Boolean);
  return next(found === undefined ? specifier : isRequired ? fileURLToPath(found) : found, context);
}

/** The format of a TypeScript file, which Node may not know, or would parse the file to find. */
const formatOf = (file: string): "commonjs" | "module" => (/\.cts$/i.test(file) ? "commonjs" : "module");

/** Another loader's choice of CommonJS stands. */
function contextFor(file: string, context: LoadHookContext): LoadHookContext {
  return !isTypeScript(file) || context.format === "commonjs" ? context : { ...context, format: formatOf(file) };
}

/** A module that has been loaded, and what remains to be done to it. */
interface PendingModule {
  readonly loaded: LoadFnOutput;
  readonly task?: RewriteTask;
}

/** Nearly every file is plain UTF-8, which Node decodes several times as fast as `decodeText` tells that. */
function decoded(bytes: Uint8Array): string {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  return ["\0", "\r", "\x1a", "\ufeff", "\ufffd"].some((sign) => text.includes(sign)) ? decodeText(bytes) : text;
}

/** Plans for the text that Node or another loader has produced. What another loader translated is only staged. */
function taskFor(
  file: string,
  text: string | Uint8Array,
  isCommonJs: boolean,
  isRaw?: boolean,
): RewriteTask | undefined {
  const source = typeof text === "string" ? text : decoded(text);
  if (!isTypeScript(file)) return planner.plan(source, file, { translation: "if-asked", isCommonJs });
  if (isRaw) return planner.plan(source, file, { translation: "always", isCommonJs });
  const bytes = readFileSync(file);
  const isUnchanged = typeof text === "string" ? text === bytes.toString() : bytes.equals(text);
  return isUnchanged
    ? taskFor(file, bytes, isCommonJs, true)
    : planner.plan(source, file, { translation: "done", isCommonJs });
}

/** Node's own hook reads a file in several turns of the event loop, which would take longer than all the rest. */
function readDirectly(file: string, { format }: LoadHookContext): PendingModule | undefined {
  if (!settings.isFirstLoader || format !== "module") return undefined;
  const source = readFileSync(file);
  return { loaded: { format, source, shortCircuit: true }, task: taskFor(file, source, false, true) };
}

function received(file: string, loaded: LoadFnOutput): PendingModule {
  const { source, format } = loaded;
  // CommonJS without a source is read by `require`, and so reaches `rewriteRequired`.
  if (source === undefined || source === null) return { loaded };
  const text = source instanceof ArrayBuffer ? new Uint8Array(source) : (source as string | Uint8Array);
  return { loaded, task: taskFor(file, text, format?.startsWith("commonjs") ?? true) };
}

function finished({ loaded }: PendingModule, result: Rewritten | undefined): LoadFnOutput {
  return result?.map ? { ...loaded, source: withInlineMap(result) } : loaded;
}

export const load: LoadHook = async (url, context, next) => {
  const file = pathOf(url);
  if (file === undefined || !isScript(file)) return next(url, context);
  const wanted = contextFor(file, context);
  const module = readDirectly(file, wanted) ?? received(file, await next(url, wanted));
  return finished(module, module.task && (await rewriteCached(module.task)));
};

export function loadSync(
  url: string,
  context: LoadHookContext,
  next: (url: string, context: LoadHookContext) => LoadFnOutput,
): LoadFnOutput {
  const file = pathOf(url);
  if (file === undefined || !isScript(file)) return next(url, context);
  const module = received(file, next(url, contextFor(file, context)));
  return finished(module, module.task && rewriteCachedSync(module.task));
}

/** The text to compile for a file that `require` has read. It may have passed `loadSync` already. */
export function rewriteRequired(source: string, file: string, format: string | undefined): string {
  if (!isScript(file) || file.startsWith(LIBRARY_FOLDER) || source.includes(REWRITE_MARK)) return source;
  const task = taskFor(file, source, format !== "module");
  return task === undefined ? source : withInlineMap(rewriteCachedSync(task));
}
