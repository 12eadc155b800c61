import { ParserState, type Version } from "./parser-state.js";
import { parse, SyntaxError as GrammarError } from "./parser.generated.js";
import type { Statement } from "./tree.js";

/** The generated parser throws the farthest position that it reached, and the tokens that it expected there. */
interface ParseFailure {
  readonly location: { readonly start: { readonly offset: number } };
  readonly expected: readonly { readonly text?: string; readonly description?: string }[];
}

export function parseFile(file: string, text: string, inherited?: Version): { version: Version; body: Statement[] } {
  // Editors do not count a byte-order mark as a column.
  const visible = text.startsWith("\ufeff") ? text.slice(1) : text;
  const state = new ParserState(file, visible, inherited);
  try {
    const body = parse(visible, { state }) as Statement[];
    return { version: state.version, body };
  } catch (error) {
    if (!(error instanceof GrammarError)) throw error;
    const { location, expected } = error as unknown as ParseFailure;
    const { offset } = location.start;
    const token = /^(?:[\p{L}\p{N}_]+|[^])/u.exec(visible.slice(offset, offset + 40))?.[0];
    const wanted = summarize(expected.map(({ text, description }) => description ?? (text ? `"${text}"` : "")));
    const found = token === undefined ? "the end of the file" : JSON.stringify(token);
    return state.fail(`expected ${wanted}, but found ${found}`, helpFor(token, wanted, state), offset);
  }
}

const CLOSERS = ['";"', '")"', '"]"', '"->"', '"{"', '"}"', '"="', '"@"', '"in"', '","'];

/** The list of expected tokens is long, so this picks the likeliest, which are those that close something. */
function summarize(expected: readonly string[]): string {
  if (expected.includes('"barrier"')) return expected.includes('"}"') ? 'a statement or "}"' : "a statement";
  if (expected.includes("an expression")) return "an expression";
  const likely = [...CLOSERS, "a name"].filter((token) => expected.includes(token));
  const listed = likely.length > 0 ? likely : [...new Set(expected)].filter(Boolean);
  return listed.slice(0, 3).join(" or ") || "something else";
}

function helpFor(token: string | undefined, wanted: string, state: ParserState): string {
  if (token === undefined) return "finish the last statement or block";
  if (token === "\0" || token === "\ufffd") return "decode the file with the encoding that it was saved in";
  if (token === "OPENQASM") return "put the version line first, and only once";
  const dialect = state.version === 2 ? "; this file is read as OpenQASM 2" : "";
  if (wanted.includes('";"')) return `look for a missing ";" or "," just before this place${dialect}`;
  if (state.isKeyword(token) && wanted.includes("a name")) return `${token} is a keyword; choose another name`;
  return `correct the statement${dialect}`;
}
