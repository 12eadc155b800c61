import type { FlatBlock, FlatCircuit, FlatStatement, Measurement } from "../circuit/circuit.js";
import { createBits, plainTest, type FlatTerm } from "../circuit/terms.js";
import { linearFormOf } from "./linear-results.js";

function blocksOf(statement: FlatStatement): readonly FlatBlock[] {
  return statement.kind === "if" ? statement.arms : statement.kind === "while" ? [statement.head, statement.body] : [];
}

/**
 * Measures directly into one register where a result concatenates measurements, as in `low + 2 * high`. The circuit's
 * tests must be plain. A register that a test reads stays separate, since a test reads a whole register.
 */
export function packResults(circuit: FlatCircuit): FlatCircuit {
  const taken = new Set<FlatTerm>(circuit.results);
  const noteTests = (block: FlatBlock): void => {
    for (const statement of block) {
      if ("test" in statement) taken.add(plainTest(statement.test)!.bits);
      blocksOf(statement).forEach(noteTests);
    }
  };
  noteTests(circuit.body);

  const places = new Map<FlatTerm, Pick<Measurement, "bits" | "offset">>();
  const forms = circuit.results.map((result) => (result.kind === "operation" ? linearFormOf(result) : undefined));
  const isShared = (part: FlatTerm): boolean => forms.filter((form) => form?.coefficients.has(part)).length > 1;
  const results = circuit.results.map((result, index) => {
    const parts = [...(forms[index]?.coefficients ?? [])].sort(([, left], [, right]) => left - right);
    if (parts.length === 0 || forms[index]!.constant !== 0) return result;
    let width = 0;
    for (const [part, weight] of parts) {
      if (part.kind !== "bits" || weight !== 2 ** width || taken.has(part) || isShared(part)) return result;
      width += part.width;
    }
    if (!result.range.integer) return result;
    const bits = createBits(result.type, width);
    for (const [part, weight] of parts) places.set(part, { bits, offset: Math.round(Math.log2(weight)) });
    return bits;
  });

  const rewrite = (block: FlatBlock): FlatBlock =>
    block.map((statement): FlatStatement => {
      const [first, second] = blocksOf(statement).map(rewrite);
      if (statement.kind === "if") return { ...statement, arms: [first, second] };
      if (statement.kind === "while") return { ...statement, head: first, body: second };
      return statement.kind === "measure" ? { ...statement, ...places.get(statement.bits) } : statement;
    });
  return places.size === 0 ? circuit : { ...circuit, body: rewrite(circuit.body), results };
}
