import entries from "playground:entries";
import { memoize } from "../../src/support/memoize.js";
import { REWRITTEN_FILE } from "../protocol.js";
import { checkedSpecifiers } from "./imports.js";
import type { Problems } from "./problems.js";

// The program runs as a true ES module. A worker has no import maps, so each specifier is replaced by the URL of a small
// module that hands on the exports of this worker's copy of ketrace.

const ENTRIES_KEY = "ketrace.playground.entries";
Object.defineProperty(globalThis, Symbol.for(ENTRIES_KEY), { value: entries });

function urlOf(code: string): string {
  return URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
}

const urlOfEntry = memoize((entry: object): string => {
  const specifier = JSON.stringify(Object.keys(entries).find((name) => entries[name] === entry));
  const names = Object.keys(entry).join(", ");
  return urlOf(`export const { ${names} } = globalThis[Symbol.for("${ENTRIES_KEY}")][${specifier}];`);
});

function link(code: string): string {
  return checkedSpecifiers(code, entries)
    .sort((left, right) => right.start - left.start)
    .reduce(
      (text, { start, end, value }) =>
        `${text.slice(0, start)}"${urlOfEntry(entries[String(value)])}"${text.slice(end)}`,
      code,
    );
}

/** Runs rewritten code, and returns its default export. */
export async function runModule(code: string, problems: Problems): Promise<unknown> {
  const url = urlOf(`${link(code)}\n//# sourceURL=${REWRITTEN_FILE}`);
  problems.rewrittenFiles.push(url);
  return ((await import(url)) as { default?: unknown }).default;
}
