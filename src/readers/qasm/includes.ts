import { invalidArgument } from "../../support/arguments.js";
import { decodeText } from "../../support/decode-text.js";
import { KetraceError } from "../../support/errors.js";
import { Location, withLocation } from "../../support/location.js";
import { libraries } from "./gates/libraries.js";
import { LIMITS, overLimit, requireAtMost } from "./syntax/errors.js";
import { parseFile } from "./syntax/parse.js";
import type { Version } from "./syntax/parser-state.js";
import type { Statement } from "./syntax/tree.js";

/** Returns the text or the bytes of the file `path` that the file `from` includes, or undefined to refuse it. */
export type IncludeResolver = (path: string, from: string) => string | Uint8Array | undefined;

/** Each file counts for at least this many characters, which bounds the number of includes. */
const LEAST_FILE_SIZE = 1024;

/** Parses a program, and replaces each `include` of a file that is not standard by that file's statements. */
export function parseProgram(
  file: string,
  source: unknown,
  resolve: IncludeResolver | undefined,
): { version: Version; body: Statement[] } {
  const body: Statement[] = [];
  let characters = 0;

  const read = (chain: readonly string[], content: unknown, inherited?: Version): Version => {
    const name = chain.at(-1)!;
    if (typeof content !== "string" && !(content instanceof Uint8Array)) {
      throw invalidArgument(`the text of ${name}`, "a string or a Uint8Array", content);
    }
    characters += Math.max(content.length, LEAST_FILE_SIZE);
    if (characters > LIMITS.characters)
      throw overLimit("the number of characters", LIMITS.characters, Location.at(name, 1, 1));
    const parsed = parseFile(name, typeof content === "string" ? content : decodeText(content), inherited);
    for (const node of parsed.body) {
      if (node.kind !== "include" || libraries().files.has(node.path)) body.push(node);
      else withLocation(node.at, () => read([...chain, node.path], open(chain, node.path), parsed.version));
    }
    return parsed.version;
  };

  const open = (chain: readonly string[], path: string): unknown => {
    const refuse = (summary: string, help: string): never => {
      throw new KetraceError("qasm-include", `${JSON.stringify(path)} ${summary}`, { help });
    };
    if (chain.includes(path)) refuse("includes itself", "remove this include");
    requireAtMost(chain.length, LIMITS.nesting, "the depth of includes");
    const help = resolve
      ? "check its name and its folder"
      : "only qelib1.inc and stdgates.inc are known; allow others with the option resolveInclude";
    return resolve?.(path, chain.at(-1)!) ?? refuse("cannot be included", help);
  };

  return { version: read([file], source), body };
}
