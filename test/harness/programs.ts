"use no ketrace";

// Random whole programs, as data. `runProgram` performs one through `k`, which is ketrace or the model.
// Each step takes a small integer and returns the next, so classical values flow through every construct.

import fc from "fast-check";
import { GENERATED } from "./printing.js";

/** Name, angles and qubits. */
// prettier-ignore
const GATES = [
  ...["h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx", "sxdg"].map((name) => [name, 0, 1]),
  ...["p", "rx", "ry", "rz"].map((name) => [name, 1, 1]), ["u3", 3, 1], ["gphase", 1, 0],
  ...["cx", "cy", "cz", "swap"].map((name) => [name, 0, 2]),
  ...["cp", "crx", "cry", "crz", "rxx", "ryy", "rzz"].map((name) => [name, 1, 2]),
] as [string, number, number][];

const MIN_SIZE = 3;

const small = fc.nat(3);
const step = (kind: string, fields = {}) =>
  fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });

const gate = step("gate", {
  gate: fc.constantFrom(...GATES),
  angle: fc.constantFrom(0.3, -0.3, 1.1, 0, Math.PI, 2.5),
  at: fc.nat(1),
  runTime: fc.constantFrom("", "", "", "angle", "index"),
});

function steps(depth: number, measures: boolean, faults: boolean, prints: boolean): fc.Arbitrary<object[]> {
  const leaves = [
    { weight: 8, arbitrary: gate },
    { weight: 2, arbitrary: step("pair", { first: gate, undone: fc.boolean() }) },
    { weight: 1, arbitrary: step("count", { by: small }) },
    { weight: 1, arbitrary: step("mcx", { state: small }) },
    { weight: 1, arbitrary: step("host", { by: small, isDoubled: fc.boolean() }) },
    ...(prints ? [{ weight: 6, arbitrary: step("print", { tag: fc.nat(99) }) }] : []),
    ...(faults
      ? [{ weight: 2, arbitrary: step("risky", { first: fc.nat(4), second: fc.nat(4), runTime: fc.boolean() }) }]
      : []),
    ...(measures
      ? ["measure", "reset", "retry", "rus"].map((kind) => ({ weight: 1, arbitrary: step(kind, { at: small }) }))
      : []),
  ];
  if (depth === 0) return fc.array(fc.oneof(...leaves), { minLength: 1, maxLength: 4 });
  const body = steps(depth - 1, measures, faults, prints);
  const unitary = measures ? steps(depth - 1, false, faults, prints) : body;
  const blocks = [
    step("for", { body, iterations: fc.nat(2), runTime: fc.boolean() }),
    step("range", { body, stride: fc.constantFrom(1, 2, -1, -2) }),
    step("while", { body, gate }),
    step("cond", { body, otherwise: body }),
    step("switch", { body, otherwise: body }),
    step("call", { body, again: fc.constantFrom("", "plain", ...(measures ? [] : ["inverted"])) }),
    step("control", { body: unitary, count: fc.nat(2), state: small, runTime: fc.boolean() }),
    step("invert", { body: unitary }),
    step("conjugate", { compute: unitary, body }),
    step("temporary", {
      body: unitary,
      made: fc.constantFrom("here", "in a call", "in a branch", "in a loop"),
      undone: fc.boolean(),
    }),
  ];
  return fc.array(fc.oneof(...leaves, ...blocks.map((arbitrary) => ({ weight: 2, arbitrary }))), {
    minLength: 1,
    maxLength: 4,
  });
}

const programsOf = (measures: boolean, faults: boolean, prints: boolean) =>
  fc.record(
    {
      steps: steps(3, measures, faults, prints),
      size: fc.integer({ min: MIN_SIZE, max: 4 }),
      start: small,
      runTimeSize: fc.boolean(),
    },
    { noNullPrototype: true },
  );

/** A program that prints runs its batches in another way, so most do not. */
const programs = (measures: boolean, faults = false) =>
  fc.oneof(
    { weight: 5, arbitrary: programsOf(measures, faults, false) },
    { weight: 1, arbitrary: programsOf(measures, faults, true) },
  );

export const printingPrograms = fc.oneof(programsOf(false, false, true), programsOf(true, false, true));
export const unitaryPrograms = programs(false);
export const measuringPrograms = programs(true);
/** These may index out of range, or use a qubit twice in a gate. */
export const riskyPrograms = programs(false, true);

/** `room` is a lower bound on the size of `pool`, the qubits that the steps may use. */
export function runSteps(k, list, pool, room: number, value) {
  return list.reduce((carry, item) => STEPS[item.kind](k, item, pool, room, carry), value);
}

const next = (k, value, added) => k.math.mod(k.math.add(k.math.add(value, added), 1), 5);
const pick = (k, pool, index) => pool.at(k.math.mod(index, pool.size));

/** Two functions of one name. They compute with `k.math`, so that a test may also trace them instead. */
const hostFunctionOf = (k, factor) =>
  function count([value, by], mode) {
    return { counted: [mode === "sum" ? next(k, k.math.mul(value, factor), by) : NaN] };
  };

const flagFrom = (k, source) => {
  const flag = new k.QuantumVariable(1);
  k.cx(source, flag);
  return flag;
};

const MAKERS = {
  here: flagFrom,
  "in a call": (k, source) => k.qache((qubit) => flagFrom(k, qubit))(source),
  "in a branch": (k, source, value) =>
    k.qCond(
      k.math.lt(value, 2),
      () => flagFrom(k, source),
      () => flagFrom(k, source),
    ),
  "in a loop": (k, source, value) => {
    const replace = (_, old) => {
      k.cx(source, old);
      old.delete();
      return flagFrom(k, source);
    };
    return k.qForiLoop(0, k.math.mod(value, 3), replace, flagFrom(k, source));
  },
};

const STEPS = {
  gate(k, { gate: [name, angles, qubits], angle, at, runTime }, pool, room, value) {
    if (qubits > room) return value;
    const first = runTime === "index" ? k.math.add(at, value) : at;
    const turn = (index) => (runTime === "angle" ? k.math.mul(angle + index, value) : angle + index);
    const operand = (index) =>
      runTime !== "index" && at + index < room ? pool.at(at + index) : pick(k, pool, k.math.add(first, index));
    k[name](
      ...Array.from({ length: angles }, (_, index) => turn(index)),
      ...Array.from({ length: qubits }, (_, index) => operand(index)),
    );
    return value;
  },
  pair(k, { first, undone }, pool, room, value) {
    const apply = () => STEPS.gate(k, first, pool, room, value);
    apply();
    return undone ? k.invert(apply) : apply();
  },
  count: (k, { by }, _pool, _room, value) => next(k, value, by),
  host(k, { by, isDoubled }, _pool, _room, value) {
    const { counted } = k.hostCall(hostFunctionOf(k, isDoubled ? 2 : 1), { returns: { counted: [0] } })(
      [value, by],
      "sum",
    );
    return counted[0];
  },
  print(k, { tag }, _pool, _room, value) {
    k.debugPrint(GENERATED, tag, { value });
    return value;
  },
  mcx(k, { state }, pool, room, value) {
    if (room >= 3) k.mcx(pool.slice(1), pool.at(0), { ctrlState: state });
    return value;
  },
  risky(k, { first, second, runTime }, pool, _room, value) {
    const index = (fixed) => (runTime ? k.math.add(fixed, k.math.mul(value, 0)) : fixed);
    for (let twice = 0; twice < 2; twice++) k.cx(pool.at(index(first)), pool.at(index(second)));
    return value;
  },
  measure: (k, { at }, pool, _room, value) => next(k, value, k.measure(pick(k, pool, at))),
  reset(k, { at }, pool, _room, value) {
    k.reset(pick(k, pool, at));
    return value;
  },
  retry(k, { at }, pool, _room, value) {
    const test = (tries) => {
      k.h(pick(k, pool, at));
      return k.math.and(k.math.lt(k.measure(pick(k, pool, at)), 1), k.math.lt(tries, 2));
    };
    return next(
      k,
      value,
      k.qWhileLoop(test, (tries) => k.math.add(tries, 1), 0),
    );
  },
  rus(k, { at }, pool, _room, value) {
    const trial = k.RUS((angle) => {
      const [result, local] = [new k.QuantumVariable(1), new k.QuantumVariable(2)];
      k.ry(angle, result);
      k.h(local.at(0));
      k.cry(0.8, result, local.at(1));
      return [k.math.lt(k.measure(local.at(0)), 1), result];
    });
    k.cx(trial(k.math.add(value, 0.4)), pick(k, pool, at));
    return value;
  },
  for: (k, { body, iterations, runTime }, pool, room, value) =>
    k.qForiLoop(
      0,
      runTime ? k.math.mod(value, 3) : iterations,
      (index, carry) => next(k, runSteps(k, body, pool, room, carry), index),
      value,
    ),
  range(k, { body, stride }, pool, room, value) {
    const far = k.math.mod(value, 4);
    for (const index of stride > 0 ? k.jrange(0, far, stride) : k.jrange(far, 0, stride))
      runSteps(k, body, pool, room, index);
    return value;
  },
  while(k, { body, gate }, pool, room, value) {
    const test = ([count, carry]) =>
      k.math.lt(count, k.math.mod(k.math.add(value, k.math.mul(STEPS.gate(k, gate, pool, room, carry), 0)), 3));
    return k.qWhileLoop(
      test,
      ([count, carry]) => [k.math.add(count, 1), next(k, runSteps(k, body, pool, room, carry), 1)],
      [0, value],
    )[1];
  },
  cond: (k, { body, otherwise }, pool, room, value) =>
    k.qCond(
      k.math.lt(value, 2),
      () => runSteps(k, body, pool, room, value),
      () => runSteps(k, otherwise, pool, room, value),
    ),
  switch: (k, { body, otherwise }, pool, room, value) =>
    k.qSwitch(
      k.math.mod(value, 3),
      [body, [], otherwise].map((list) => () => runSteps(k, list, pool, room, value)),
    ),
  call(k, { body, again }, pool, room, value) {
    const routine = k.qache((qubits, argument) => next(k, runSteps(k, body, qubits, room, argument), value));
    const result = routine(pool, value);
    return again === "" ? result : again === "plain" ? routine(pool, result) : k.invert(() => routine(pool, result));
  },
  control(k, { body, count, state, runTime }, pool, room, value) {
    if (count >= room) return value;
    const ctrlState = k.math.mod(runTime ? value : state, 2 ** count);
    return k.control(pool.slice(0, count), () => runSteps(k, body, pool.slice(count), room - count, value), {
      ctrlState,
    });
  },
  invert: (k, { body }, pool, room, value) => k.invert(() => runSteps(k, body, pool, room, value)),
  conjugate: (k, { compute, body }, pool, room, value) =>
    k.conjugate(
      () => runSteps(k, compute, pool, room, value),
      (computed) => runSteps(k, body, pool, room, computed),
    ),
  temporary(k, { body, made, undone }, pool, room, value) {
    if (room < 2) return value;
    const make = () => MAKERS[made](k, pool.at(0), value);
    const use = (flag) => k.control(flag, () => runSteps(k, body, pool.slice(1), room - 1, value));
    if (undone) return k.conjugate(make, use);
    const flag = make();
    const result = use(flag);
    k.cx(pool.at(0), flag);
    flag.delete();
    return result;
  },
};

/** Starts from an entangled state with no symmetry, so that every gate shows. Returns the register and the last value. */
export function runProgram(k, program, size = program.size, start = program.start) {
  const register = new k.QuantumVariable(program.runTimeSize ? size : program.size);
  for (let index = 0; index < MIN_SIZE; index++) k.u3(0.7 + index, 0.2 * index, 0.5, register.at(index));
  k.cx(register.at(0), register.at(-1));
  return [register, runSteps(k, program.steps, register, MIN_SIZE, start)];
}

/** Returns the measured register and the last value. */
export function measureProgram(k, program, size?, start?) {
  const [register, value] = runProgram(k, program, size, start);
  return [k.measure(register), value];
}
