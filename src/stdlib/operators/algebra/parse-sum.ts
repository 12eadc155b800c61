import { invalidArgument, type Term } from "../../../api/define-types.js";
import { complex, KetraceError, type Complex } from "../../../api/index.js";
import { collect, scaled } from "./sums.js";

/** What differs between operators on qubits and on fermions. */
export interface OperatorAlgebra<Letter extends string> {
  readonly letters: readonly Letter[];
  /** A well-formed text, for errors. */
  readonly example: string;
  /** Returns undefined for zero. */
  multiply(left: Term<Letter>, right: Term<Letter>): Term<Letter> | undefined;
  adjoint(term: Term<Letter>): Term<Letter>;
}

export function multiplySums<Letter extends string>(
  algebra: OperatorAlgebra<Letter>,
  left: readonly Term<Letter>[],
  right: readonly Term<Letter>[],
): Term<Letter>[] {
  return [
    ...collect(left.flatMap((first) => right.flatMap((second) => algebra.multiply(first, second) ?? []))).values(),
  ];
}

const MAX_NESTING = 100;

const SIGN = /[-+−]/y;
const NUMBER = /((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)([ij]?)(?![\d.])/y;

/**
 *     sum     = [sign] product (sign [sign] product)*
 *     product = item (["*"] item)*, where a number that is not first needs the star
 *     item    = number ["i" | "j"] | "i" | "I" [index] | letter index | "(" sum ")"
 *     index   = ["_"] digits | "(" digits ")"
 */
export function parseSum<Letter extends string>(algebra: OperatorAlgebra<Letter>, text: string): Term<Letter>[] {
  if (typeof text !== "string") throw invalidArgument("an operator's text", "a string", text);
  const letterPattern = new RegExp(algebra.letters.join("|"), "y");
  const constant = (coefficient: Complex): Term<Letter>[] => [{ coefficient, factors: [] }];
  let offset = 0;

  function match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = offset;
    const found = pattern.exec(text);
    if (found !== null) offset = pattern.lastIndex;
    return found;
  }

  function take(pattern: RegExp): RegExpExecArray | null {
    match(/\s*/y);
    return match(pattern);
  }

  function fail(expected: string, at: number = offset): never {
    const lines = text.slice(0, at).split("\n");
    const place = `${lines.length > 1 ? `line ${lines.length}, ` : ""}column ${lines.at(-1)!.length + 1}`;
    const found = at < text.length ? JSON.stringify(/^\S{1,12}|^\s/u.exec(text.slice(at))![0]) : "the end";
    throw new KetraceError("operator-syntax", `expected ${expected} at ${place} of the operator, but found ${found}`, {
      help: `write a sum of products of ${algebra.letters.join(", ")}, such as "${algebra.example}"`,
    });
  }

  function index(): number | undefined {
    const start = offset;
    const found = match(/_?(\d+)|\(\s*(\d+)\s*\)/y);
    if (found === null) return undefined;
    const value = Number(found[1] ?? found[2]);
    return Number.isSafeInteger(value) && text[offset] !== "." ? value : fail("a whole index", start);
  }

  function item(depth: number, mayBeNumber: boolean): Term<Letter>[] {
    const number = take(NUMBER);
    if (number !== null) {
      const value = Number(number[1]);
      if (!mayBeNumber) fail("+, - or *", number.index);
      if (!Number.isFinite(value)) fail("a finite number", number.index);
      return constant(number[2] === "" ? complex(value) : complex(0, value));
    }
    const letter = take(letterPattern)?.[0] as Letter | undefined;
    if (letter !== undefined) {
      return [{ coefficient: complex(1), factors: [{ letter, index: index() ?? fail(`an index after ${letter}`) }] }];
    }
    if (take(/i(?!\d)/y)) return constant(complex(0, 1));
    if (take(/I/y)) {
      index();
      return constant(complex(1));
    }
    if (depth === MAX_NESTING) fail("fewer nested brackets");
    if (!take(/\(/y)) fail("a number, a factor or a bracket");
    const inner = sum(depth + 1);
    return take(/\)/y) ? inner : fail("a closing bracket");
  }

  function product(depth: number): Term<Letter>[] {
    let terms = item(depth, true);
    while (!take(/(?=[-+−)]|$)/y)) terms = multiplySums(algebra, terms, item(depth, take(/[*·]/y) !== null));
    return terms;
  }

  function sum(depth: number): Term<Letter>[] {
    const terms: Term<Letter>[] = [];
    const signOf = (found: RegExpExecArray | null): number => (found === null || found[0] === "+" ? 1 : -1);
    let between: RegExpExecArray | null = null;
    do {
      const sign = complex(signOf(between) * signOf(take(SIGN)));
      for (const term of product(depth)) terms.push(scaled(term, sign));
    } while ((between = take(SIGN)) !== null);
    return terms;
  }

  const terms = sum(0);
  return take(/$/y) ? terms : fail("+ or -");
}
