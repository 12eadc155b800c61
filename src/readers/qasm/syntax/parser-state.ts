import { KetraceError } from "../../../support/errors.js";
import { Location, type Position } from "../../../support/location.js";
import { LIMITS, overLimit, requireAtMost, unsupported } from "./errors.js";
import type { Expression, Selector } from "./tree.js";

export type Version = 2 | 3;

const KEYWORDS_OF_TWO = "OPENQASM include qreg creg gate opaque measure reset barrier if";
const KEYWORDS_OF_THREE = `${KEYWORDS_OF_TWO} qubit bit bool int uint float angle complex array const input output let
  else for in while switch case default break continue end return def readonly mutable true false ctrl negctrl inv
  pragma extern box delay duration durationof stretch cal defcal defcalgrammar`;

/** OpenQASM 2 files use the later keywords as names, as in `qreg in[2]`. */
const KEYWORDS = { 2: new Set(KEYWORDS_OF_TWO.split(" ")), 3: new Set(KEYWORDS_OF_THREE.split(/\s+/)) };

/** From the loosest to the tightest. All associate to the left. */
const LEVELS = ["++", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(" ").map((operator) => [operator, rank])));

type OperatorAndOperand = readonly [{ readonly operator: string; readonly at: Location }, Expression];

interface Lines {
  readonly file: string;
  readonly starts: number[];
}

/** Every token has a location, but few are asked for their line, so it is computed on demand. */
class TextLocation extends Location {
  readonly #lines: Lines;
  readonly #offset: number;

  constructor(lines: Lines, offset: number) {
    super();
    this.#lines = lines;
    this.#offset = offset;
  }

  override get position(): Position {
    const { file, starts } = this.#lines;
    let line = 0;
    for (let after = starts.length; after - line > 1;) {
      const middle = (line + after) >> 1;
      if (starts[middle] <= this.#offset) line = middle;
      else after = middle;
    }
    return { file, line: line + 1, column: this.#offset - starts[line] + 1 };
  }

  override orElse(): Location {
    return this;
  }
}

/** The state and the helper methods of the grammar's actions while they read one file. */
export class ParserState {
  version: Version;
  private readonly lines: Lines;
  private depth = 0;

  /** An included file has the version of the file that includes it. */
  constructor(
    file: string,
    text: string,
    private readonly inherited: Version | undefined,
  ) {
    this.version = inherited ?? 3;
    this.lines = { file, starts: [0] };
    for (const end of text.matchAll(/\r\n?|\n/g)) this.lines.starts.push(end.index + end[0].length);
  }

  locate(offset: number): Location {
    return new TextLocation(this.lines, offset);
  }

  declareVersion(number: string, offset: number): void {
    const major = Number.parseInt(number);
    if (major === 2 || major === 3) return this.assumeVersion(major);
    throw unsupported(`OpenQASM ${number}`, "use version 2 or 3", this.locate(offset));
  }

  assumeVersion(version: Version): void {
    this.version = this.inherited ?? version;
  }

  isKeyword(word: string): boolean {
    return KEYWORDS[this.version].has(word);
  }

  enter(offset: number): true {
    if (++this.depth > LIMITS.nesting) throw overLimit("the nesting", LIMITS.nesting, this.locate(offset));
    return true;
  }

  leave(): true {
    this.depth--;
    return true;
  }

  fail(summary: string, help: string, offset: number): never {
    throw new KetraceError("qasm-syntax", summary, { help, location: this.locate(offset) });
  }

  refuse(feature: string, offset: number): never {
    const help =
      feature === "extern"
        ? "define it with def, or pass its values as input variables"
        : "ketrace runs gates, with no model of pulses or time; remove it";
    throw unsupported(feature, help, this.locate(offset));
  }

  number(text: string, isImaginary: boolean, offset: number): Expression {
    const at = this.locate(offset);
    requireAtMost(text.length, LIMITS.width, "the length of this number", at);
    const digits = text.replaceAll("_", "");
    if (isImaginary) return { kind: "imaginary", at, value: Number(digits) };
    return /^(0[xob]|\d+$)/i.test(digits)
      ? { kind: "integer", at, value: BigInt(digits) }
      : { kind: "real", at, value: Number(digits) };
  }

  index(subject: Expression, indices: readonly (readonly Selector[])[]): Expression {
    if (indices.length === 0) return subject;
    const { at } = subject;
    requireAtMost(indices.length, LIMITS.nesting, "the number of indices", at);
    return indices.reduce(
      (inner: Expression, selectors) => ({ kind: "index", at, subject: inner, selectors }),
      subject,
    );
  }

  /** Builds the tree of a row of binary operators, by precedence climbing. */
  associate(head: Expression, tail: readonly OperatorAndOperand[]): Expression {
    let next = 0;
    const rank = (): number => (next < tail.length ? PRECEDENCE.get(tail[next][0].operator)! : -1);
    const climb = (first: Expression, loosest: number): Expression => {
      let left = first;
      for (let current = rank(); current >= loosest; current = rank()) {
        const [{ operator, at }, operand] = tail[next++];
        left = { kind: "binary", at, operator, left, right: climb(operand, current + 1) };
      }
      return left;
    };
    return climb(head, 0);
  }
}
