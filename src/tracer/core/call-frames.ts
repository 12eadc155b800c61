import type { AnyNode, CallExpression } from "acorn";
import { getOrCreate } from "../../support/memoize.js";
import { isFunctionNode, nodesIn, parseLeadingFunction, type ParsedFunction } from "./function-text.js";

// V8 says where a call stands within the function that makes it. That identifies the call whatever its callee is named.

/** A call that is in progress. Its positions are those of the code that runs, and no source map applies to them. */
export interface ActiveCall {
  readonly file: string;
  /** The name of the function that makes it. */
  readonly caller: string;
  /** Where that function starts, and where the call is. Lines and columns count from 1. */
  readonly from: readonly [line: number, column: number];
  readonly at: readonly [line: number, column: number];
}

function describeCall(site: NodeJS.CallSite): ActiveCall {
  return {
    file: site.getFileName() ?? "",
    caller: site.getFunctionName() ?? "",
    from: [site.getEnclosingLineNumber?.() ?? 0, site.getEnclosingColumnNumber?.() ?? 0],
    at: [site.getLineNumber() ?? 0, site.getColumnNumber() ?? 0],
  };
}

/** The calls that led to `callee`, innermost first. An engine without V8's stack trace API reports none. */
export function callsLeadingTo(callee: (...args: never[]) => unknown, count: number): ActiveCall[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  try {
    Error.stackTraceLimit = count;
    Error.prepareStackTrace = (_, sites) => sites.map(describeCall);
    Error.captureStackTrace?.(holder, callee);
    return Array.isArray(holder.stack) ? (holder.stack as ActiveCall[]) : [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The offset that is some lines below `start`, at a column. On the same line, the column counts from `start`. */
function offsetFrom(source: string, start: number, lines: number, column: number): number {
  let offset = start;
  for (let line = 0; line < lines; line++) offset = source.indexOf("\n", offset) + 1 || Infinity;
  return offset + column;
}

/** A call is reported at the name of its callee, or else at its parenthesis. */
function isReportedAt(node: AnyNode, offset: number, source: string): node is CallExpression {
  if (node.type !== "CallExpression") return false;
  const { callee } = node;
  const name = callee.type === "MemberExpression" ? callee.property : callee;
  return (name.type === "Identifier" && name.start === offset) || source.indexOf("(", callee.end) === offset;
}

/** Finds a call in a function, or in one that is nested in it. Returns the call and the function that makes it. */
export function findCall(
  { source, root, start }: ParsedFunction,
  name: string,
  { caller, from, at }: ActiveCall,
): { readonly call: CallExpression; readonly owner: AnyNode } | undefined {
  const lines = at[0] - from[0];
  for (const owner of nodesIn(root).filter(isFunctionNode)) {
    // The engine infers a name for an anonymous function, so only a declared name can rule one out.
    const declared = owner.id?.name ?? (owner === root ? name : "");
    if (declared !== "" && declared !== caller && name !== caller) continue;
    const offset = offsetFrom(source, owner === root ? start : owner.start, lines, at[1] - (lines === 0 ? from[1] : 1));
    const call = nodesIn(owner).find((node) => isReportedAt(node, offset, source));
    if (call !== undefined) return { call, owner };
  }
  return undefined;
}

const files = new Map<string, string>();

function readScript(file: string): string {
  try {
    return globalThis.process
      .getBuiltinModule("node:fs")
      .readFileSync(file.startsWith("file:") ? new URL(file) : file, "utf8");
  } catch {
    // There is no file system, or the script did not come from a file.
    return "";
  }
}

/** The function that makes a call, from its file. If a loader has changed the code, `findCall` will not find the call. */
export function callerFromFile({ file, from }: ActiveCall): ParsedFunction | undefined {
  const script = getOrCreate(files, file, () => readScript(file));
  return parseLeadingFunction(script.slice(offsetFrom(script, 0, from[0] - 1, from[1] - 1)));
}
