// An eager simulator with the tracer's names, which shares no code with `src`. It has no IR: an environment collects
// its gates in a list and transforms the list. Its matrices are checked against Qiskit's in `model.test.ts`.

const polar = (modulus, angle) => [modulus * Math.cos(angle), modulus * Math.sin(angle)];
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const euler = (theta, phi, lambda, phase = 0) => [
  [polar(Math.cos(theta / 2), phase), polar(-Math.sin(theta / 2), phase + lambda)],
  [polar(Math.sin(theta / 2), phase + phi), polar(Math.cos(theta / 2), phase + phi + lambda)],
];
const { PI } = Math;

const SINGLE = {
  h: () => euler(PI / 2, 0, PI),
  x: () => euler(PI, 0, PI),
  y: () => euler(PI, PI / 2, PI / 2),
  z: () => euler(0, 0, PI),
  s: () => euler(0, 0, PI / 2),
  sdg: () => euler(0, 0, -PI / 2),
  t: () => euler(0, 0, PI / 4),
  tdg: () => euler(0, 0, -PI / 4),
  sx: () => euler(PI / 2, -PI / 2, PI / 2, PI / 4),
  sxdg: () => euler(-PI / 2, -PI / 2, PI / 2, -PI / 4),
  p: (angle) => euler(0, 0, angle),
  rx: (angle) => euler(angle, -PI / 2, PI / 2),
  ry: (angle) => euler(angle, 0, 0),
  rz: (angle) => euler(0, 0, angle, -angle / 2),
  u3: euler,
};

export class ModelFailure extends Error {
  constructor(readonly code: string) {
    super(code);
  }
}

class List {
  constructor(readonly ids: number[]) {}
  get size() {
    return this.ids.length;
  }
  at(index) {
    if (index >= this.size || index < -this.size) throw new ModelFailure("index-out-of-range");
    return new List([this.ids.at(index)!]);
  }
  slice(start, stop?) {
    return new List(this.ids.slice(start, stop));
  }
}

const idsOf = (target) => [target].flat().flatMap((list) => list.ids);
const DEAD_END = Symbol("dead end");

/** `choose` is given the probability of 1, and picks the outcome. */
function createModel(choose: (one: number) => number, countWork: (work: number) => void = () => {}) {
  let weight = 1;
  let state = new Map([[0n, [1, 0]]]);
  let qubits = 0;
  let block: object[] | undefined;
  const bit = (basis, id) => Number((basis >> BigInt(id)) & 1n);

  const push = (gate) => {
    if (block) return void block.push(gate);
    countWork(state.size);
    const { matrix, target, controls } = gate;
    const touched = [...controls.map(([id]) => id), ...(target === undefined ? [] : [target])];
    if (new Set(touched).size < touched.length) throw new ModelFailure("repeated-qubit");
    const next = new Map();
    const add = (basis, [re, im]) =>
      next.set(basis, [re + (next.get(basis)?.[0] ?? 0), im + (next.get(basis)?.[1] ?? 0)]);
    for (const [basis, amplitude] of state) {
      if (!controls.every(([id, value]) => bit(basis, id) === value)) add(basis, amplitude);
      else if (target === undefined) add(basis, times(matrix[0][0], amplitude));
      else
        for (const row of [0, 1])
          add(
            basis ^ (BigInt(row ^ bit(basis, target)) << BigInt(target)),
            times(matrix[row][bit(basis, target)], amplitude),
          );
    }
    state = new Map([...next].filter(([, [re, im]]) => Math.hypot(re, im) > 1e-14));
  };
  const collect = (body) => {
    const [outer, gates] = [block, []];
    block = gates;
    const result = body();
    block = outer;
    return [gates, result];
  };
  const adjoint = (gates) =>
    gates.toReversed().map((gate) => ({
      ...gate,
      matrix: gate.matrix.map((_, row) => gate.matrix.map((line) => [line[row][0], -line[row][1]])),
    }));
  const measureOne = (id) => {
    const one = [...state].reduce((sum, [basis, [re, im]]) => sum + bit(basis, id) * (re * re + im * im), 0);
    const outcome = choose(one);
    weight *= outcome ? one : 1 - one;
    const gain = [(outcome ? one : 1 - one) ** -0.5, 0];
    state = new Map(
      [...state]
        .filter(([basis]) => bit(basis, id) === outcome)
        .map(([basis, amplitude]) => [basis, times(amplitude, gain)]),
    );
    return outcome;
  };

  const k = {
    QuantumVariable: class extends List {
      constructor(size) {
        super(Array.from({ length: size }, () => qubits++));
      }
      delete() {}
    },
    math: {
      add: (a, b) => a + b,
      mul: (a, b) => a * b,
      mod: (a, b) => a % b,
      lt: (a, b) => a < b,
      eq: (a, b) => a === b,
      and: (a, b) => a && b,
    },
    gphase: (angle) => push({ matrix: [[polar(1, angle)]], controls: [] }),
    measure: (target) => idsOf(target).reduce((sum, id, index) => sum + (measureOne(id) << index), 0),
    reset: (target) => idsOf(target).forEach((id) => measureOne(id) && k.x(new List([id]))),
    qCond: (test, onTrue, onFalse) => (test ? onTrue() : onFalse()),
    qSwitch: (index, branches) => branches[index](),
    qForiLoop(start, stop, body, carry) {
      for (let index = start; index < stop; index++) carry = body(index, carry);
      return carry;
    },
    qWhileLoop(test, body, carry) {
      while (test(carry)) carry = body(carry);
      return carry;
    },
    *jrange(start, stop, step) {
      for (let index = start; step > 0 ? index < stop : index > stop; index += step) yield index;
    },
    qache: (body) => body,
    hostCall: (body) => body,
    printed: [] as unknown[][],
    debugPrint: (...values) => void k.printed.push(values),
    RUS:
      (trial) =>
      (...args) => {
        const before = weight;
        const [success, result] = trial(...args);
        if (!success) throw DEAD_END;
        weight = before;
        return result;
      },
    control(controls, body, { ctrlState = -1 } = {}) {
      const added = idsOf(controls).map((id, index) => [id, (ctrlState >> index) & 1]);
      const [gates, result] = collect(body);
      for (const gate of gates) push({ ...gate, controls: [...gate.controls, ...added] });
      return result;
    },
    invert(body) {
      const [gates, result] = collect(body);
      adjoint(gates).forEach(push);
      return result;
    },
    conjugate(compute, body) {
      const [gates, computed] = collect(compute);
      gates.forEach(push);
      const result = body(computed);
      adjoint(gates).forEach(push);
      return result;
    },
    swap: (a, b) =>
      [
        [a, b],
        [b, a],
        [a, b],
      ].forEach(([from, to]) => k.cx(from, to)),
    rzz: (angle, a, b) =>
      k.conjugate(
        () => k.cx(a, b),
        () => k.rz(angle, b),
      ),
    rxx: (angle, a, b) =>
      k.conjugate(
        () => k.h([a, b]),
        () => k.rzz(angle, a, b),
      ),
    ryy: (angle, a, b) =>
      k.conjugate(
        () => k.sx([a, b]),
        () => k.rzz(angle, a, b),
      ),
    mcx: (controls, target, options) => k.control(controls, () => k.x(target), options),
  };
  for (const [name, matrix] of Object.entries(SINGLE)) {
    k[name] = (...args) =>
      idsOf(args.at(-1)).forEach((target) => push({ matrix: matrix(...args.slice(0, -1)), target, controls: [] }));
    k[`c${name}`] = (...args) => k.control(args.at(-2), () => k[name](...args.toSpliced(-2, 1)));
  }
  return { k, weight: () => weight, amplitude: (index) => state.get(BigInt(index)) ?? [0, 0] };
}

/** The state of the first `size` qubits after a program that does not measure. */
export function modelState(size: number, program: (k) => unknown) {
  const { k, amplitude } = createModel(() => {
    throw new Error("the program measures");
  });
  program(k);
  return Array.from({ length: 2 ** size }, (_, index) => amplitude(index));
}

/**
 * The distribution of a program's result, by running it once for every sequence of outcomes; undefined if that is
 * too much work. A failed `RUS` trial is discarded, and a success is taken as certain: a trial may measure only its flag.
 */
export function modelDistribution(program: (k) => unknown, limits = 100_000): [unknown, number][] | undefined {
  const weights = new Map<string, number>();
  const scripts: number[][] = [[]];
  const spend = (work) => {
    if ((limits -= work) < 0) throw DEAD_END;
  };
  while (scripts.length > 0 && limits >= 0) {
    const script = scripts.pop()!;
    let position = 0;
    const { k, weight } = createModel((one) => {
      if (position === script.length) {
        if (one > 1e-13 && one < 1 - 1e-13) scripts.push([...script, 1]);
        script.push(one < 1 - 1e-13 ? 0 : 1);
      }
      return script[position++];
    }, spend);
    try {
      const key = JSON.stringify(program(k));
      weights.set(key, (weights.get(key) ?? 0) + weight());
    } catch (error) {
      if (error !== DEAD_END) throw error;
    }
  }
  return limits < 0 ? undefined : [...weights].map(([key, weight]) => [JSON.parse(key), weight]);
}
