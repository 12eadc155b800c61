import { getOrCreate } from "../../../support/memoize.js";
import type { ExternCall } from "../circuit/circuit.js";
import type { FlatTerm } from "../circuit/terms.js";
import type { StorageType } from "./operator-table.js";
import { TYPE_NAMES } from "./qasm3-expressions.js";

/** The keywords, the built-in names and the gates of `stdgates.inc`. */
const RESERVED = new Set(
  `OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end return for while in
  switch case default nop pragma input output const readonly mutable qreg qubit creg bool bit int uint float angle
  complex array void duration stretch gphase inv pow ctrl negctrl durationof delay reset measure barrier true false im
  pi tau euler arccos arcsin arctan ceiling cos exp floor log mod popcount rotl rotr sin sqrt tan real imag sizeof U CX
  p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu phase cphase id u1 u2 u3`.split(/\s+/),
);

/** The names that the writer makes itself, and those that are no identifier. */
const UNAVAILABLE = /^(?:q|[civ]\d+|result(?:_\d+)?|\d.*|)$/;

/** The type in which an extern takes a value. It does not depend on ranges, so that all calls share one signature. */
export function externStorage({ type }: FlatTerm): StorageType {
  return type === "boolean" ? "bool" : type === "bigint" ? "int" : "float";
}

/** Declares each extern at its first call, under a name that clashes with nothing. */
export class Externs {
  readonly declarations: string[] = [];
  private readonly names = new Map<string, string>();

  nameOf({ name, key, operands, result }: ExternCall): string {
    const [returns, ...takes] = [result, ...operands].map((term) => TYPE_NAMES[externStorage(term)]);
    const signature = `(${takes.join(", ")}) -> ${returns}`;
    return getOrCreate(this.names, key + signature, () => {
      const fresh = this.freshName(name.replace(/\W/g, "_"));
      this.declarations.push(`extern ${fresh}${signature};`);
      return fresh;
    });
  }

  private freshName(word: string): string {
    const base = RESERVED.has(word) || UNAVAILABLE.test(word) ? `host_${word}` : word;
    const taken = new Set(this.names.values());
    let name = base;
    for (let count = 2; taken.has(name); count++) name = `${base}_v${count}`;
    return name;
  }
}
