import { cx, grad, jrange, QuantumVariable, ry, x } from "ketrace";
import { FermionicOperator } from "ketrace/operators";
import { readFileSync } from "node:fs";

const MODES = 12;

/** Each timing covers this many points, as one takes about a millisecond. */
const POINTS = 100;

/** Layers of RY and CX, with one parameter a rotation, on LiH's Hartree-Fock state. */
function ansatz(angles: number[]): QuantumVariable {
  const modes = new QuantumVariable(MODES);
  x(modes.slice(0, 4));
  for (const index of jrange(angles.length)) {
    ry(angles[index], modes.at(index % MODES));
    if (index % MODES === MODES - 1) for (const at of jrange(MODES - 1)) cx(modes.at(at), modes.at(at + 1));
  }
  return modes;
}

function energyOfLithiumHydride(): (angles: number[]) => number {
  const file = new URL("../../test/reference/lih.fcidump", import.meta.url);
  return FermionicOperator.fromFcidump(readFileSync(file)).expectationValue(ansatz);
}

/** Points round one whole turn of the first angle. */
function overTurn(parameters: number, visit: (angles: number[]) => number): () => number {
  const points = Array.from({ length: POINTS }, (_, point) =>
    Array.from({ length: parameters }, (__, at) => (at === 0 ? (2 * Math.PI * point) / POINTS : Math.sin(at))),
  );
  return () => points.reduce((sum, angles) => sum + visit(angles), 0) / POINTS;
}

/**
 * Both give the coefficient of cos θ in the energy, where θ is the first angle: one from the energy's values, and one
 * from its derivatives. So they check each other.
 */
export const GRADIENT_WORKLOADS = {
  energy(parameters: number): () => number {
    const energy = energyOfLithiumHydride();
    return overTurn(parameters, (angles) => 2 * Math.cos(angles[0]) * energy(angles));
  },
  gradient(parameters: number): () => number {
    const gradient = grad(energyOfLithiumHydride());
    return overTurn(parameters, (angles) => -2 * Math.sin(angles[0]) * gradient(angles)[0]);
  },
};
