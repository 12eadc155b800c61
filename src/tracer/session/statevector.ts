import { NUMBER_BITS } from "../../ir/checks.js";
import { formatOutcome } from "../../runtime/results/distribution.js";
import { unboundSymbol, type Substitution } from "../../runtime/session/symbols.js";
import { tooManyTerms, type Amplitudes } from "../../runtime/statevector/amplitudes.js";
import { writeKets, type Ket } from "../../runtime/statevector/kets.js";
import type { Layout } from "../../runtime/statevector/layout.js";
import { LATEX, TEXT, type Notation } from "../../runtime/statevector/notation.js";
import { Numerals } from "../../runtime/statevector/numerals.js";
import { plotState } from "../../runtime/statevector/plot.js";
import { pureStateOf, type PureState, type StateRequest } from "../../runtime/statevector/pure-state.js";
import { symbolicStateOf } from "../../runtime/statevector/symbolic-state.js";
import { invalidArgument, requireInteger, requireOptions } from "../../support/arguments.js";
import { complex, type Complex } from "../../support/complex.js";
import { KetraceError } from "../../support/errors.js";
import { toBitString } from "../../support/integers.js";
import { Register } from "../variables/register.js";
import { toSubstitution, type SymbolValues } from "./symbol.js";

/** How a state is written. */
export interface KetOptions {
  /** The number of decimals for an amplitude that is not a square root or a simple fraction. It is 5 by default. */
  readonly decimals?: number;
  /** How many kets are written before an ellipsis. 1,024 by default. */
  readonly maxTerms?: number;
}

/** How a state vector is plotted. */
export interface StatePlotOptions {
  /** The title of the plot. It is "State" by default. */
  readonly title?: string;
  /** How many of the largest amplitudes get a bar. 32 by default. */
  readonly rows?: number;
}

/** A session at one moment. */
interface SessionSnapshot {
  /** The run and its remaining ops, which are kept only while a symbol has no value. */
  readonly pending: StateRequest | undefined;
  readonly symbols: readonly string[];
  /** For each register of the run, its variable and a copy with the labels that it had then. */
  readonly variables: readonly { readonly original: Register; readonly labels: Register }[];
}

const MAX_ARRAY_QUBITS = 24;

export function checkKetOptions(subject: string, options: KetOptions): void {
  requireOptions(subject, options, ["decimals", "maxTerms"]);
  const { decimals = 0, maxTerms = 1 } = options;
  if (!Number.isInteger(decimals) || decimals < 0 || decimals > 20)
    throw invalidArgument("decimals", "an integer from 0 to 20", decimals);
  if (maxTerms !== Infinity) requireInteger("maxTerms", maxTerms, 1);
}

/** The state of a session's live variables, in their order of creation. Later gates do not change it. */
export class Statevector {
  /** The names of the symbols that still have no value. */
  readonly symbols: readonly string[];
  readonly #snapshot: SessionSnapshot;
  readonly #substitution: Substitution;
  readonly #options: KetOptions;
  readonly #state: PureState | undefined;

  /** @internal */
  constructor(snapshot: SessionSnapshot, options: KetOptions, substitution: Substitution = new Map()) {
    this.symbols = snapshot.symbols.filter((name) => !substitution.has(name));
    this.#state = this.symbols.length === 0 ? pureStateOf(snapshot.pending!, substitution) : undefined;
    this.#snapshot = this.#state === undefined ? snapshot : { ...snapshot, pending: undefined };
    this.#substitution = substitution;
    this.#options = options;
  }

  /** Returns the state with values substituted for some or all of its symbols. */
  subs(values: SymbolValues): Statevector {
    const substitution = new Map([...toSubstitution(values), ...this.#substitution]);
    return this.#state === undefined ? new Statevector(this.#snapshot, this.#options, substitution) : this;
  }

  /** Writes the state as a sum of kets, in the variables' own labels. */
  toString(options: KetOptions = {}): string {
    return this.#write("toString", TEXT, options);
  }

  /** Writes the same sum as a LaTeX formula, without dollar signs. */
  toLatex(options: KetOptions = {}): string {
    return this.#write("toLatex", LATEX, options);
  }

  /** Returns all amplitudes. Qubit 0 of the oldest variable is the least significant bit of the index. */
  toArray(): Complex[] {
    const { layout, amplitudes } = this.#numeric();
    if (layout.slots.length > MAX_ARRAY_QUBITS) throw tooManyTerms("entries", "read single ones with amplitude");
    const array = Array.from({ length: 2 ** layout.slots.length }, () => complex(0));
    for (const [index, amplitude] of amplitudes) array[Number(index)] = amplitude;
    return array;
  }

  /** The amplitude of one basis state, given as `[variable, label]` pairs. A variable with only one value may be left out. */
  amplitude(labels: Iterable<readonly [Register, unknown]>): Complex {
    const { layout, amplitudes } = this.#numeric();
    const fields = this.#fieldsOf(layout);
    let [index, given] = [0n, 0n];
    for (const [variable, label] of pairsOf(labels)) {
      const field = fields.find(({ original }) => original === variable);
      if (field === undefined || (given & field.mask) !== 0n) {
        const cause = field === undefined ? "is not part of this state" : "is given twice";
        throw new KetraceError("invalid-argument", `${variable.name} ${cause}`, { help: listOf(fields) });
      }
      index |= BigInt(field.labels.encoder(label)) << field.offset;
      given |= field.mask;
    }
    const omitted = ((1n << BigInt(layout.slots.length)) - 1n) & ~given;
    const others = omitted === 0n ? 0n : soleValue(amplitudes, omitted);
    if (others !== undefined) return amplitudes.get(index | others);
    throw new KetraceError("invalid-argument", "these labels leave out qubits that are in superposition", {
      help: listOf(fields),
    });
  }

  /** Plots a bar for the modulus of each amplitude, coloured by its phase. */
  toSvg(options: StatePlotOptions = {}): string {
    requireOptions("toSvg", options, ["title", "rows"]);
    const { title = "State", rows = 32 } = options;
    if (rows !== Infinity) requireInteger("rows", rows, 1);
    const { layout, amplitudes } = this.#numeric();
    const { decimals = 5 } = this.#options;
    return plotState(amplitudes, this.#labeller(layout), { title: String(title), rows, decimals });
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  #numeric(): PureState {
    if (this.#state === undefined) throw unboundSymbol(this.symbols[0]);
    return this.#state;
  }

  #write(subject: string, notation: Notation, options: KetOptions): string {
    checkKetOptions(subject, options);
    const { decimals = this.#options.decimals ?? 5, maxTerms = this.#options.maxTerms ?? 1024 } = options;
    const numerals = new Numerals(notation, decimals);
    const state = this.#state;
    if (state !== undefined)
      return writeKets(() => ketsOf(state.amplitudes), this.#labeller(state.layout), numerals, maxTerms);
    const { layout, kets } = symbolicStateOf(this.#snapshot.pending!, this.#substitution, numerals);
    return writeKets(() => kets, this.#labeller(layout), numerals, maxTerms);
  }

  #fieldsOf({ registers }: Layout): BitField[] {
    let next = 0n;
    return registers.map((place) => {
      const { original, labels } = this.#snapshot.variables[place];
      const offset = next;
      next += BigInt(labels.size);
      return { original, labels, offset, mask: (1n << next) - (1n << offset) };
    });
  }

  /** Qubits that belong to no variable come last, as one string of bits. */
  #labeller(layout: Layout): (index: bigint) => string[] {
    const fields = this.#fieldsOf(layout);
    const { strays, slots } = layout;
    return (index) => {
      const texts = fields.map(({ labels, offset, mask }) => {
        const integer = (index & mask) >> offset;
        const label = labels.decoder(labels.size > NUMBER_BITS ? integer : Number(integer));
        return typeof label === "string" ? label : formatOutcome(label);
      });
      return strays === 0 ? texts : [...texts, toBitString(index >> BigInt(slots.length - strays), strays)];
    };
  }
}

/** The bits of an index that one variable takes. */
interface BitField {
  readonly original: Register;
  readonly labels: Register;
  readonly offset: bigint;
  readonly mask: bigint;
}

function listOf(fields: readonly BitField[]): string {
  return `give one label for each of ${fields.map(({ labels }) => labels.name).join(", ")}`;
}

function pairsOf(labels: Iterable<readonly [Register, unknown]>): (readonly [Register, unknown])[] {
  const pairs = Symbol.iterator in Object(labels) ? [...labels] : undefined;
  if (pairs?.every((pair) => Array.isArray(pair) && pair.length === 2 && pair[0] instanceof Register)) return pairs;
  throw invalidArgument("the argument of amplitude", "a list of [variable, label] pairs", labels);
}

/** The bits under `mask`, if they are the same in every term. */
function soleValue(amplitudes: Amplitudes, mask: bigint): bigint | undefined {
  let value: bigint | undefined;
  for (const [index] of amplitudes) if ((value ??= index & mask) !== (index & mask)) return undefined;
  return value;
}

function* ketsOf(amplitudes: Amplitudes): Generator<Ket> {
  for (const [index, coefficient] of amplitudes)
    yield { index, factors: [], monomials: [{ coefficient, factors: [] }] };
}
