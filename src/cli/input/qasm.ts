import { readFileSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { decodeText } from "../../support/decode-text.js";
import { registerSites } from "../../support/location.js";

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

export async function loadQasm(file: string): Promise<unknown> {
  const { fromQasm } = await import("../../index.js");
  const bytes = readFileSync(file);
  registerSites(file, decodeText(bytes), []);
  return fromQasm(bytes, { file, resolveInclude: (path, from) => readInclude(dirname(file), path, from) });
}
