// Writes the OpenQASM parser from its grammar. With --check, fails if the parser in the tree is stale.
import { readFileSync, writeFileSync } from "node:fs";
import peggy from "peggy";
import { format, resolveConfig } from "prettier";

const grammar = new URL("../src/readers/qasm/syntax/grammar.peggy", import.meta.url);
const target = new URL("../src/readers/qasm/syntax/parser.generated.ts", import.meta.url);

const source = peggy.generate(readFileSync(grammar, "utf8"), {
  output: "source",
  format: "es",
  allowedStartRules: ["File"],
});
const header = "// From grammar.peggy, by `npm run grammar`. Do not edit.\n// @ts-nocheck\n/* oxlint-disable */\n";
const text = await format(header + source, { ...(await resolveConfig(target)), parser: "typescript" });

if (!process.argv.includes("--check")) writeFileSync(target, text);
else if (readFileSync(target, "utf8") !== text) {
  console.error("parser.generated.ts is stale: run `npm run grammar`");
  process.exitCode = 1;
}
