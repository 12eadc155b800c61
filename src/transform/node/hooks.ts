import { readFileSync, statSync } from "node:fs";
import type { LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import { decodeText } from "../../support/decode-text.js";
import { isKetrace, isScript, isTypeScript, mayNeedRewrite } from "../syntax/selection.js";
import { rewriteCached } from "./cache.js";
import { LIBRARY_FOLDER } from "./package.js";

function isFile(url: URL): boolean {
  return statSync(url, { throwIfNoEntry: false })?.isFile() ?? false;
}

/**
 * `ketrace` is always the copy that is running, since two copies would not see each other's traces. A relative import
 * may name a TypeScript file as `tsc` does, by `.js` or by no extension.
 */
export const resolve: ResolveHook = (specifier, context, next) => {
  if (isKetrace(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const { parentURL } = context;
  if (!specifier.startsWith(".") || !parentURL?.startsWith("file:")) return next(specifier, context);
  if (fileURLToPath(parentURL).startsWith(LIBRARY_FOLDER)) return next(specifier, context);
  const candidates = [specifier, specifier.replace(/\.(m?)js$/, ".$1ts"), `${specifier}.ts`, `${specifier}/index.ts`];
  return next(candidates.find((candidate) => isFile(new URL(candidate, parentURL))) ?? specifier, context);
};

export const load: LoadHook = async (url, context, next) => {
  const file = url.startsWith("file:") ? fileURLToPath(url) : "";
  if (!isScript(file) || file.startsWith(LIBRARY_FOLDER)) return next(url, context);
  const source = decodeText(readFileSync(file));
  // Node decides what is CommonJS, and is asked first because the rewrite refuses syntax that only CommonJS allows.
  const untouched = isTypeScript(file) ? undefined : await next(url, context);
  if (untouched !== undefined && (untouched.format === "commonjs" || !mayNeedRewrite(source))) return untouched;
  const { code, map, isStaged } = await rewriteCached(source, file);
  if (untouched !== undefined && !isStaged) return untouched;
  const comment = `//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`;
  return { format: "module", source: `${code}\n${comment}`, shortCircuit: true };
};
