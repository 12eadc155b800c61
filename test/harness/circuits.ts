"use no ketrace";

// Random circuits, as data, on more qubits than `programs.ts` uses and from a basis state, so that groups are made,
// joined, thinned out and dissolved. `runCircuit` performs one through `k`, which is ketrace or the model.

import fc from "fast-check";

export const WIDTH = 7;

/** Name, angles and qubits. */
type Row = [string, number, number];
const rows = (names: string, angles: number, qubits: number) =>
  names.split(" ").map((name): Row => [name, angles, qubits]);

const PERMUTING = [...rows("x y", 0, 1), ...rows("cx cx cx cy swap", 0, 2)];
const FIXED = [...rows("h h h z s sdg sx sxdg", 0, 1), ...rows("cz", 0, 2)];
const TURNING = [...rows("p rx ry rz", 1, 1), ...rows("u3", 3, 1), ...rows("rxx ryy rzz", 1, 2)];
const OTHERS = [...rows("t tdg", 0, 1), ...rows("gphase", 1, 0), ...rows("cp crx cry crz", 1, 2)];

const order = fc.shuffledSubarray([...Array(WIDTH).keys()], { minLength: WIDTH });
const record = (fields) => fc.record(fields, { noNullPrototype: true });

const gate = (choices: Row[], angles: number[], controls: number[]) =>
  record({
    gate: fc.constantFrom(...choices),
    angles: fc.array(fc.constantFrom(...angles), { minLength: 3, maxLength: 3 }),
    controls: fc.constantFrom(...controls),
    state: fc.nat(7),
    order,
  });

const QUARTERS = [1, 2, 3, -1, 0, 4].map((quarters) => (quarters * Math.PI) / 2);
const ANGLES = [0.3, -0.3, 1.1, Math.PI, Math.PI / 2];

const GATES = {
  any: [gate(PERMUTING, [0], [0, 0, 1, 2]), gate([...FIXED, ...TURNING, ...OTHERS], ANGLES, [0, 0, 0, 1, 2])],
  parities: [
    gate([...rows("cx cx", 0, 2), ...rows("x", 0, 1)], [0], [0]),
    gate(rows("cx", 0, 2), [0], [0]),
    gate([...rows("rxx ryy crx", 1, 2), ...rows("ry", 1, 1)], ANGLES, [0, 0, 1]),
    gate([...PERMUTING, ...TURNING, ...OTHERS], ANGLES, [0, 0, 0, 1]),
  ],
  clifford: [
    gate([...PERMUTING, ...FIXED], [0], [0]),
    gate([...PERMUTING, ...FIXED], [0], [0]),
    gate(TURNING, QUARTERS, [0]),
    gate([...rows("x y z", 0, 1), ...rows("p rx ry rz", 1, 1), ...rows("rxx ryy rzz", 1, 2)], [Math.PI, -Math.PI], [1]),
  ],
  boolean: [
    gate([...PERMUTING, ...rows("z s t", 0, 1), ...rows("rx ry", 1, 1), ...rows("rxx", 1, 2)], [Math.PI], [0, 1, 3]),
  ],
};

export function circuits(family: keyof typeof GATES, measures: boolean) {
  const gates = fc.oneof(...GATES[family]);
  const list = (item, maxLength) => fc.array(item, { minLength: maxLength >> 2, maxLength, size: "max" });
  return list(
    fc.oneof(
      { weight: 14, arbitrary: gates },
      { weight: 2, arbitrary: record({ compute: list(gates, 4), body: list(gates, 1) }) },
      { weight: measures ? 2 : 0, arbitrary: record({ measured: fc.nat(WIDTH - 1), feedback: gates }) },
      { weight: measures ? 1 : 0, arbitrary: record({ reset: fc.nat(WIDTH - 1) }) },
    ),
    36,
  );
}

export function runCircuit(k, steps, qubits): void {
  for (const step of steps) {
    const run = (list) => () => runCircuit(k, list, qubits);
    if (step.compute) {
      k.conjugate(run(step.compute), run(step.body));
    } else if (step.feedback) {
      k.qCond(k.math.lt(k.measure(qubits[step.measured % qubits.length]), 1), run([]), run([step.feedback]));
    } else if (step.gate) {
      const [name, angles, count] = step.gate;
      const operands = step.order.flatMap((index) => qubits[index] ?? []);
      const apply = () => k[name](...step.angles.slice(0, angles), ...operands.slice(0, count));
      const controls = operands.slice(count, count + step.controls);
      if (controls.length === 0) apply();
      else k.control(controls, apply, { ctrlState: step.state % 2 ** controls.length });
    } else {
      k.reset(qubits[step.reset % qubits.length]);
    }
  }
}

/** Runs a circuit on a new register, and returns the register. */
export function circuitOnRegister(k, steps, width = WIDTH) {
  const register = new k.QuantumVariable(width);
  runCircuit(
    k,
    steps,
    Array.from({ length: width }, (_, index) => register.at(index)),
  );
  return register;
}
