import { readFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isAbsolute } from "node:path";
import type { Rewritten } from "../result.js";

const COMMENT = "//# sourceMappingURL=";

/** Returns a source map as JSON, with absolute paths. `base` is the URL against which its own paths are resolved. */
export function withAbsoluteSources(map: { sources: string[]; sourceRoot?: string }, base: URL): string {
  const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, "/") : "";
  const sources = map.sources.map((source) => {
    if (isAbsolute(source)) return source;
    const url = new URL(root + source, base);
    return url.protocol === "file:" ? fileURLToPath(url) : url.href;
  });
  return JSON.stringify({ ...map, sources, sourceRoot: undefined });
}

/** The source map that a generated module names in its last line, if it can be read. */
export function inputMapOf(source: string, file: string): string | undefined {
  const start = source.lastIndexOf(COMMENT);
  const address = start < 0 ? "" : source.slice(start + COMMENT.length).trimEnd();
  if (!/^\S+$/.test(address)) return undefined;
  try {
    const isInline = address.startsWith("data:");
    const url = new URL(isInline ? "" : address, pathToFileURL(file));
    const bytes = isInline ? Buffer.from(address.slice(address.indexOf(",") + 1), "base64") : readFileSync(url);
    return withAbsoluteSources(JSON.parse(bytes.toString()), url);
  } catch {
    // Packages often name a map that they do not ship.
    return undefined;
  }
}

export function withInlineMap({ code, map }: Rewritten): string {
  return map === "" ? code : `${code}\n${COMMENT}data:application/json;base64,${Buffer.from(map).toString("base64")}`;
}
