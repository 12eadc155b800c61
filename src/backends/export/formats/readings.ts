import { notExportable, type Dialect } from "../circuit/circuit.js";
import {
  isLiteral,
  isOperation,
  subterms,
  unconverted,
  type Bits,
  type Operation,
  type Term,
} from "../circuit/terms.js";
import { resultName } from "./qasm-text.js";

/** A constant plus multiples of measured registers. A key that is an operation reads its register in two's complement. */
export interface Reading {
  readonly offset: number;
  readonly weights: ReadonlyMap<Term, number>;
}

function scaled({ offset, weights }: Reading, factor: number): Reading {
  return { offset: offset * factor, weights: new Map([...weights].map(([bits, weight]) => [bits, weight * factor])) };
}

function sum(left: Reading, right: Reading): Reading {
  const weights = new Map(left.weights);
  for (const [bits, weight] of right.weights) weights.set(bits, weight + (weights.get(bits) ?? 0));
  return { offset: left.offset + right.offset, weights };
}

const fixed = (offset: number): Reading => ({ offset, weights: new Map() });

/** The register, if the term is `bits >= 2^(width − 1) ? bits − 2^width : bits`. */
function signedRegister({ operands: [test, wrapped, plain] }: Operation): Bits | undefined {
  const bits = unconverted(plain);
  const applies = (term: Term, operator: "ge" | "sub", value: number): boolean =>
    isOperation(term, operator) &&
    term.operands[0] === plain &&
    isLiteral(term.operands[1]) &&
    term.operands[1].value === value;
  if (bits.kind !== "bits") return undefined;
  return applies(test, "ge", 2 ** (bits.width - 1)) && applies(wrapped, "sub", 2 ** bits.width) ? bits : undefined;
}

/** The term as a linear function of the measurements, if it is one. */
export function readingOf(root: Term): Reading | undefined {
  const readings = new Map<Term, Reading | undefined>();
  const read = (term: Term): Reading | undefined => {
    if (isLiteral(term)) return Math.abs(Number(term.value)) < Infinity ? fixed(Number(term.value)) : undefined;
    if (term.kind === "variable") return undefined;
    if (term.kind === "bits" || (term.operator === "select" && signedRegister(term)))
      return { offset: 0, weights: new Map([[term, 1]]) };
    const parts = term.operands.map((operand) => readings.get(operand));
    if (parts.includes(undefined) || (term.type === "bigint" && !term.range.integer)) return undefined;
    const [first, second, third] = parts as Reading[];
    const isFixed = ({ weights }: Reading): boolean => weights.size === 0;
    switch (term.operator) {
      case "toNumber":
      case "toBigInt":
        return first;
      case "neg":
        return scaled(first, -1);
      case "not":
        return sum(fixed(1), scaled(first, -1));
      case "add":
        return sum(first, second);
      case "sub":
        return sum(first, scaled(second, -1));
      case "mul":
        return isFixed(first)
          ? scaled(second, first.offset)
          : isFixed(second)
            ? scaled(first, second.offset)
            : undefined;
      case "div":
        return isFixed(second) && second.offset !== 0 && term.type === "number"
          ? scaled(first, 1 / second.offset)
          : undefined;
      case "select": {
        const gap = sum(second, scaled(third, -1));
        return [...gap.weights.values()].some(Boolean) ? undefined : sum(third, scaled(first, gap.offset));
      }
      default:
        return undefined;
    }
  };
  for (const term of subterms(root)) readings.set(term, read(term));
  return readings.get(root);
}

/** For a format that cannot compute: a comment for each result that is not just the register of its name. */
export function describeResults(results: readonly Term[], nameOf: (bits: Bits) => string, dialect: Dialect): string[] {
  return results.flatMap((result, index) => {
    const name = resultName(index, results.length);
    if (result.kind === "bits" && nameOf(result) === name) return [];
    if (isLiteral(result)) return `// ${name} = ${result.type === "boolean" ? Number(result.value) : result.value}`;
    const reading = readingOf(result);
    if (reading === undefined) {
      const help = "return the measured values and compute with them after the run, or use toQasm3 or toQir";
      throw notExportable(dialect, `result ${index}, which is computed from measurements`, help);
    }
    const parts = [...reading.weights].map(([term, weight]) => {
      const register = term.kind === "operation" ? `signed(${nameOf(signedRegister(term)!)})` : nameOf(term as Bits);
      return weight === 1 ? register : `${weight} * ${register}`;
    });
    return `// ${name} = ${[...parts, ...(reading.offset === 0 ? [] : [reading.offset])].join(" + ")}`;
  });
}
