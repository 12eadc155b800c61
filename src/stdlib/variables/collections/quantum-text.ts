"use ketrace";

import { ensure, formatOutcome, invalidArgument } from "../../../api/define-types.js";
import { KetraceError, type QubitsLike } from "../../../api/index.js";
import { fixedSize, QuantumVariable, type VariableOptions } from "../base/quantum-variable.js";
import { elementAt, requireElementCount } from "./quantum-array.js";

const ALPHABET = "abcdefghijklmnopqrstuvwxyz .!?:,";
const CHARACTER_BITS = 5;

function codeOf(character: unknown): bigint {
  const code = typeof character === "string" && character.length === 1 ? ALPHABET.indexOf(character) : -1;
  if (code >= 0) return BigInt(code);
  throw new KetraceError("invalid-label", `${formatOutcome(character)} is not a character of a QuantumChar`, {
    help: `use one of "${ALPHABET}"`,
  });
}

/** One character on five qubits: a to z, and then a space and `.!?:,`. */
export class QuantumChar extends QuantumVariable<string> {
  static override readonly fixedSize: number = CHARACTER_BITS;
  /** @internal */
  static override readonly genericName: string = "qch";

  constructor(options: VariableOptions = {}) {
    super(CHARACTER_BITS, options);
  }

  override decoder(index: number | bigint): string {
    return ALPHABET[Number(index)];
  }

  /** @internal */
  protected override indexOf(label: unknown): bigint {
    return codeOf(label);
  }
}

/** A fixed number of `QuantumChar`s in one register, the first on the lowest qubits. */
export class QuantumString extends QuantumVariable<string> {
  /** @internal */
  static override readonly genericName: string = "qstr";

  /** The number of characters. */
  readonly length: number;

  constructor(length: number, options: VariableOptions = {}) {
    requireElementCount("the length of a QuantumString", length);
    super(length * CHARACTER_BITS, options);
    this.length = length;
  }

  /** The character at an index, which shares the string's qubits. A negative index counts from the end. */
  get(index: number): QuantumChar {
    const character = { kind: QuantumChar, fields: {}, size: CHARACTER_BITS };
    return elementAt(this, character, [this.length], [index]) as QuantumChar;
  }

  override decoder(index: number | bigint): string {
    const codeAt = (place: number): bigint =>
      BigInt.asUintN(CHARACTER_BITS, BigInt(index) >> BigInt(CHARACTER_BITS * place));
    return Array.from({ length: this.length }, (_, place) => ALPHABET[Number(codeAt(place))]).join("");
  }

  /** A string keeps its length. */
  override extend(_count: number, _position?: number): void {
    throw fixedSize(this);
  }

  /** A string keeps its length. */
  override reduce(_qubits: QubitsLike): void {
    throw fixedSize(this);
  }

  /** @internal */
  protected override indexOf(label: unknown): bigint {
    if (typeof label !== "string") throw invalidArgument("a label of a QuantumString", "a string", label);
    const failure = {
      code: "wrong-length",
      message: "{0} characters do not fit a string of {1}",
      help: "pad it with spaces",
    };
    ensure(label.length === this.length, failure, label.length, this.length);
    return [...label].reduceRight((high, character) => (high << BigInt(CHARACTER_BITS)) | codeOf(character), 0n);
  }
}
