import { expect, test } from "vitest";
import { gateMatrix, GATES, type GateName } from "../../../src/ir/gates.js";
import { applyGate } from "../../../src/runtime/statevector/phasors.js";
import { SymbolicForm } from "../../../src/runtime/statevector/symbolic-form.js";
import { complex, times } from "../../../src/support/complex.js";

const VALUES = [0.7, 1.9, -2.3];

test.each(Object.keys(GATES) as GateName[])("the Fourier series of %s in its angles equals its matrix", (gate) => {
  const angles = VALUES.slice(0, GATES[gate].angles);
  const symbols = angles.map((_, at) => SymbolicForm.atom(String(at)));
  const targets = Array.from({ length: GATES[gate].targets }, (_, at) => at);
  const size = 2 ** targets.length;
  const matrix = new Float64Array(2 * size * size);
  for (let column = 0; column < size; column++) {
    const basis = { index: BigInt(column), exponent: SymbolicForm.ZERO, coefficient: complex(1), factors: [] };
    for (const { index, exponent, coefficient } of applyGate([basis], gate, symbols, targets, () => true)) {
      const phase = [...exponent.coefficients].reduce((sum, [atom, weight]) => sum + weight * angles[Number(atom)], 0);
      const { re, im } = times(coefficient, complex(Math.cos(phase), Math.sin(phase)));
      matrix[2 * (Number(index) * size + column)] += re;
      matrix[2 * (Number(index) * size + column) + 1] += im;
    }
  }
  gateMatrix(gate, angles).forEach((entry, at) => expect(matrix[at]).toBeCloseTo(entry, 12));
});
