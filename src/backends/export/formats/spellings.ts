import { GATES, type GateName } from "../../../ir/gates.js";
import { operate } from "../circuit/arithmetic.js";
import { plainGate, type FlatGate } from "../circuit/circuit.js";
import { notExportable, type Dialect } from "../circuit/dialect.js";
import { literal, type FlatTerm } from "../circuit/terms.js";

/** A format's name for a gate, which may be empty if it does nothing there, or undefined if the format lacks it. */
export type Naming = (gate: FlatGate) => string | undefined;

/** The gate as a sequence of those that a format names, with the same matrix, phase included. */
export function spell(gate: FlatGate, nameOf: Naming, dialect: Dialect): [name: string, gate: FlatGate][] {
  const name = nameOf(gate);
  if (name !== undefined) return name === "" ? [] : [[name, gate]];
  const count = gate.states.length;
  const controls = gate.wires.slice(0, count);
  const under: Under = (inner, angles, targets, states = []) => ({
    ...plainGate(inner, [...controls, ...targets], ...angles),
    states: [...gate.states, ...states],
  });
  const spelling = GATES[gate.gate].factors === undefined ? SPELLINGS[gate.gate] : byFactors;
  if (spelling === undefined) throw notExportable(dialect, `the gate ${gate.gate}`, "write it in other gates");
  return spelling(under, gate.wires.slice(count), gate).flatMap((part) => spell(part, nameOf, dialect));
}

/** Makes a gate under the controls of the one being decomposed. With `states`, its first wires are more controls. */
type Under = (
  gate: GateName,
  angles: readonly FlatTerm[],
  wires: readonly FlatTerm[],
  states?: readonly boolean[],
) => FlatGate;
type Spelling = (under: Under, targets: readonly FlatTerm[], whole: FlatGate) => FlatGate[];

function cx(control: FlatTerm, target: FlatTerm): FlatGate {
  return { kind: "gate", gate: "x", angles: [], wires: [control, target], states: [true] };
}

/** Conjugates `inner` by the basis change `change` on every target. The change itself needs no controls. */
function inBasis(change: readonly GateName[], inner: GateName): Spelling {
  return (under, targets, { angles }) => [
    ...targets.flatMap((target) => change.map((gate) => plainGate(gate, [target]))),
    under(inner, angles, targets),
    ...targets.flatMap((target) => change.toReversed().map((gate) => plainGate(GATES[gate].inverse, [target]))),
  ];
}

const phase =
  (angle: number): Spelling =>
  (under, targets) => [under("p", [literal(angle)], targets)];

const half = (angle: FlatTerm, sign = 1): FlatTerm => operate("div", angle, literal(2 * sign));

const byFactors: Spelling = (under, targets, { gate }) =>
  GATES[gate].factors!.map((factor) => under(factor.gate, [], targets, factor.states));

const SPELLINGS: { readonly [Name in GateName]?: Spelling } = {
  y: inBasis(["sdg"], "x"),
  z: inBasis(["h"], "x"),
  h: (under, [target]) => [
    plainGate("ry", [target], literal(-Math.PI / 4)),
    under("z", [], [target]),
    plainGate("ry", [target], literal(Math.PI / 4)),
  ],
  s: phase(Math.PI / 2),
  sdg: phase(-Math.PI / 2),
  t: phase(Math.PI / 4),
  tdg: phase(-Math.PI / 4),
  sx: inBasis(["h"], "s"),
  sxdg: inBasis(["h"], "sdg"),

  gphase(_under, _targets, whole) {
    const flips = whole.states.at(-1) ? [] : [plainGate("x", whole.wires.slice(-1))];
    return [...flips, { ...whole, gate: "p", states: whole.states.slice(0, -1) }, ...flips];
  },
  p: (under, targets, { angles: [angle] }) => [under("rz", [angle], targets), under("gphase", [half(angle)], [])],
  rx: inBasis(["h"], "rz"),
  ry: inBasis(["sdg", "h"], "rz"),
  rz(under, [target], { angles: [angle] }) {
    const flip = under("x", [], [target]);
    return [plainGate("rz", [target], half(angle)), flip, plainGate("rz", [target], half(angle, -1)), flip];
  },
  // Consumers disagree on the global phase of OpenQASM's U, and agree on that of these.
  u3: (under, targets, { angles: [theta, phi, lambda] }) => [
    under("p", [lambda], targets),
    under("ry", [theta], targets),
    under("p", [phi], targets),
  ],

  swap: (under, [first, second]) => [cx(second, first), under("x", [], [first, second], [true]), cx(second, first)],
  rxx: inBasis(["h"], "rzz"),
  ryy: inBasis(["sdg", "h"], "rzz"),
  rzz: (under, [first, second], { angles }) => [cx(first, second), under("rz", angles, [second]), cx(first, second)],
};

/** Names gates from a list in which each leading `c` stands for a control on |1⟩. */
export function namingFrom(names: Readonly<Record<string, string>>): Naming {
  return ({ gate, states }) => (states.includes(false) ? undefined : names["c".repeat(states.length) + gate]);
}

export function ownNames(list: string): Record<string, string> {
  return Object.fromEntries(list.split(" ").map((name) => [name, name]));
}
