import { KetraceError } from "../../api/index.js";
import { constant, divide, monomial, multiply, raise, scale, sum, valueOf } from "./polynomial.js";
import type { SparsePolynomial } from "./polynomial.js";

// sum     = product { ("+" | "-") product }
// product = signed { ("*" | "/") signed }
// signed  = ("+" | "-") signed | atom [ ("^" | "**") signed ]
// atom    = number | "pi" | symbol | [ function ] "(" sum ")"

/** A polynomial, with every symbol that was written, even one that cancels. */
export interface ParsedPolynomial {
  readonly polynomial: SparsePolynomial;
  readonly symbols: readonly string[];
}

interface Token {
  readonly kind: "number" | "name" | "sign" | "end";
  readonly text: string;
  readonly offset: number;
}

const TOKEN = /(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?<name>[\p{L}_][\p{L}\d_]*)|\*\*|\S/gu;
const FUNCTIONS = ["sqrt", "sin", "cos", "tan", "exp", "log"] as const;
const MAX_NESTING = 200;
/** How much of a long text is shown on each side of an error. */
const CONTEXT_LENGTH = 40;

class PolynomialParser {
  readonly symbols = new Set<string>();
  private readonly tokens: Token[];
  private position = 0;
  private nesting = 0;

  constructor(
    private readonly text: string,
    private readonly onBits: boolean,
  ) {
    this.tokens = Array.from(text.matchAll(TOKEN), ({ 0: match, groups, index }) => ({
      kind: groups!.number ? "number" : groups!.name ? "name" : "sign",
      text: match,
      offset: index,
    }));
    this.tokens.push({ kind: "end", text: "", offset: text.length });
  }

  whole(): SparsePolynomial {
    const polynomial = this.sum();
    if (this.next.kind !== "end") throw this.unexpected("an operator");
    return polynomial;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private accept(...signs: string[]): string | undefined {
    return signs.includes(this.next.text) ? this.tokens[this.position++].text : undefined;
  }

  private sum(): SparsePolynomial {
    const parts = [this.product()];
    for (let sign; (sign = this.accept("+", "-"));) parts.push(scale(this.product(), sign === "+" ? 1 : -1));
    return sum(parts.flat());
  }

  private product(): SparsePolynomial {
    let product = this.signed();
    for (let sign; (sign = this.accept("*", "/"));) {
      const [start, factor] = [this.next, this.signed()];
      if (sign === "*") product = multiply(product, factor, this.onBits);
      else product = divide(product, this.fixed(start, factor, "a divisor must be a constant other than 0", Boolean));
    }
    return product;
  }

  private signed(): SparsePolynomial {
    if (++this.nesting > MAX_NESTING) throw this.error("polynomial-too-large", this.next, "it is nested too deeply");
    const sign = this.accept("+", "-");
    const value = sign === undefined ? this.power() : scale(this.signed(), sign === "+" ? 1 : -1);
    this.nesting--;
    return value;
  }

  private power(): SparsePolynomial {
    const [first, base] = [this.next, this.atom()];
    if (!this.accept("^", "**")) return base;
    const [start, exponent] = [this.next, this.signed()];
    const fixedBase = valueOf(base);
    if (fixedBase !== undefined)
      return this.finite(first, fixedBase ** this.fixed(start, exponent, "an exponent must be a constant"));
    const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
    return raise(base, this.fixed(start, exponent, "a symbol's power must be 0, 1, 2, …", isCount), this.onBits);
  }

  private atom(): SparsePolynomial {
    if (this.accept("(")) return this.bracketed();
    const token = this.next;
    if (token.kind !== "number" && token.kind !== "name") throw this.unexpected('a number, a symbol or "("');
    this.position++;
    if (token.kind === "number") return this.finite(token, Number(token.text));
    if (token.text === "pi" || token.text === "π") return constant(Math.PI);
    const name = FUNCTIONS.find((known) => known === token.text);
    if (name !== undefined && this.accept("(")) {
      const argument = this.fixed(this.next, this.bracketed(), `the argument of ${name} must be a constant`);
      return this.finite(token, Math[name](argument));
    }
    this.symbols.add(token.text);
    return [monomial(token.text)];
  }

  private bracketed(): SparsePolynomial {
    const inner = this.sum();
    if (!this.accept(")")) throw this.unexpected('an operator or ")"');
    return inner;
  }

  private fixed(start: Token, part: SparsePolynomial, rule: string, holds?: (value: number) => boolean): number {
    const value = valueOf(part);
    if (value === undefined || holds?.(value) === false) throw this.error("not-polynomial", start, rule);
    return value;
  }

  private finite(start: Token, value: number): SparsePolynomial {
    if (!Number.isFinite(value)) throw this.error("not-polynomial", start, `this constant is ${value}`);
    return constant(value);
  }

  private unexpected(expected: string): KetraceError {
    const { kind, text } = this.next;
    const found = kind === "end" ? "the end" : JSON.stringify(text);
    return this.error("polynomial-syntax", this.next, `expected ${expected}, and found ${found}`);
  }

  private error(code: string, { offset }: Token, cause: string): KetraceError {
    const before = this.text.slice(Math.max(0, offset - CONTEXT_LENGTH), offset);
    const shown = (before + this.text.slice(offset, offset + CONTEXT_LENGTH)).replace(/\s/g, " ");
    return new KetraceError(code, `at column ${offset + 1} of the polynomial: ${cause}`, {
      notes: [shown, `${" ".repeat(before.length)}^`].map((text) => ({ text, location: undefined })),
      help: 'write it with + - * / ^ and brackets, as in "pi/2 * x^2 - 3*x*y"',
    });
  }
}

export function parsePolynomial(text: string, onBits: boolean): ParsedPolynomial {
  const parser = new PolynomialParser(text, onBits);
  return { polynomial: parser.whole(), symbols: [...parser.symbols] };
}
