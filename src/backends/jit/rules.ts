import { fixedAngles } from "../../ir/analysis/fixed-angles.js";
import type { FixedQubit } from "../../ir/analysis/qubit-references.js";
import { assertionError, checkTape, tripCount } from "../../ir/checks.js";
import { effectsOf, isPure } from "../../ir/effects.js";
import { GATES } from "../../ir/gates.js";
import { Effect } from "../../ir/op-table.js";
import { gateParts } from "../../ir/operands.js";
import { OPERATORS, toBigInt } from "../../ir/operators.js";
import type { ExecutableName, Op, OpOf, Region } from "../../ir/program.js";
import { isConstant, isQuantumType, sameTypes, typesOf, type Operand } from "../../ir/values.js";
import { capturesOf } from "../../ir/walk.js";
import { Emulator } from "../machine/emulator.js";
import { BoundGate } from "../simulator/core/bound-gate.js";
import type { Emitter } from "./emitter.js";
import { blockOf, gateRunAt, isSingle, isWorthFusing } from "./gate-blocks.js";

const LONG_RUN = 8;

/** Straight code reports its progress no more finely than this. */
const PROGRESS_STEP = 1 / 32;

/**
 * Emits a region's ops with its parameters standing for `inputs`, and returns the names of its yields.
 * `marks` are the `progressMarks` of an outermost region.
 */
export function emitRegion(
  out: Emitter,
  region: Region,
  inputs: readonly string[],
  marks?: readonly number[],
): string[] {
  out.alias(region.parameters, inputs);
  const { ops } = region;
  const canGoFirst = (op: Op): boolean => isPure(op) || uncheckedQubit(out, op) !== undefined;
  for (let index = 0, reported = 0; index < ops.length;) {
    if (marks !== undefined && marks[index] >= reported + PROGRESS_STEP) {
      out.line(`m.reached = ${(reported = marks[index])};`);
    }
    out.range = marks && [marks[index], marks[index + 1]];
    const run = ops[index].name === "gate" ? gateRunAt(ops, index, canGoFirst) : undefined;
    if (run === undefined || !isWorthFusing(run)) {
      // A long run is not searched again from each of its gates.
      const end = run !== undefined && run.gates.length > LONG_RUN ? run.end : index + 1;
      while (index < end) emitOp(out, ops[index++]);
      continue;
    }
    for (; index < run.end; index++) if (ops[index].name !== "gate") emitOp(out, ops[index]);
    const operands = [out.module.constant(blockOf(run)), ...run.qubits.map(out.read)];
    out.block(`if (!m.applyBlock(${operands.join(", ")}))`, () => run.gates.forEach((op) => emitOp(out, op)));
  }
  return region.yields.map(out.read);
}

function emitOp(out: Emitter, op: Op): void {
  const qubit = uncheckedQubit(out, op);
  if (qubit !== undefined) return out.alias(op.results, [`${out.read(qubit.allocation)}[${qubit.index}]`]);
  if (effectsOf(op) & Effect.fails) out.enter(op);
  const rule = RULES[op.name as ExecutableName] as JitRule<Op>;
  out.alias(op.results, rule(out, op.operands.map(out.read), op) ?? []);
}

/** The qubit that an op picks, if that is fixed and in range. It then needs no check. */
function uncheckedQubit(out: Emitter, { name, results }: Op): FixedQubit | undefined {
  const qubit = name === "qubit" ? out.fixedQubits.get(results[0]) : undefined;
  return qubit?.inRange ? qubit : undefined;
}

const POWERS_OF_TWO = Float64Array.from({ length: 256 }, (_, index) => 2 ** (index - 128));

/** The general power is several times as slow as a gate on a small state. */
function powerOfTwo(exponent: number): number {
  return (exponent << 24) >> 24 === exponent ? POWERS_OF_TWO[exponent + 128] : 2 ** exponent;
}

/** Emits an op, given the names of its operands, and returns the names of its results. */
type JitRule<Subject> = (out: Emitter, inputs: string[], op: Subject) => readonly string[] | void;

const list = (names: readonly string[]): string => `[${names.join(", ")}]`;

function helper(out: Emitter, implementation: unknown): string {
  return out.module.sharedConstant(implementation, () => implementation);
}

function unpack(out: Emitter, array: string, count: number): string[] {
  const results = out.local(array);
  return Array.from({ length: count }, (_, index) => out.local(`${results}[${index}]`));
}

function namesOf(out: Emitter, operands: readonly Operand[], quantum: boolean): string {
  return list(operands.filter(({ type }) => isQuantumType(type) === quantum).map(out.read));
}

/** A gate with fixed angles has its matrix computed here, once for all runs. */
function boundGate(out: Emitter, op: OpOf<"gate">): string {
  const { gate } = op.attributes;
  const { angles } = gateParts(op);
  const fixed = fixedAngles(op);
  return fixed
    ? out.module.sharedConstant(`${gate} ${fixed.join()}`, () => new BoundGate(gate).bind(...fixed))
    : `${out.module.constant(new BoundGate(gate))}.bind(${angles.map(out.read).join(", ")})`;
}

/** The machine's own method for X under at most two single controls, if this gate is that. */
function flipOf(out: Emitter, op: OpOf<"gate">): string | undefined {
  const { gate } = op.attributes;
  const { targets, controls } = gateParts(op);
  const { factors } = GATES[gate];
  const [factor] = factors ?? [{ gate, states: [] }];
  if (factor.gate !== "x" || (factors?.length ?? 1) > 1) return undefined;
  const conditions = factor.states.map((state, index) => `${out.read(targets[index])}, ${Number(state)}`);
  if (!controls.every(isSingle)) return undefined;
  for (const { qubits, state } of controls) {
    const bit = isConstant(state) ? Number(state.constant) : `${out.read(state)} ? 1 : 0`;
    conditions.push(`${out.read(qubits)}, ${bit}`);
  }
  const method = ["not", "controlledNot", "toffoli"][conditions.length];
  return method && `m.${method}(${[...conditions, out.read(targets.at(-1)!)].join(", ")});`;
}

const MEASURERS: Readonly<Record<string, string>> = {
  boolean: "measureQubit",
  number: "measureNumber",
  bigint: "measureBigInt",
};

const RULES: { readonly [Name in ExecutableName]: JitRule<OpOf<Name>> } = {
  math(out, inputs, op) {
    if (op.attributes.operator === "pow" && inputs[0] === "2")
      return [out.local(`${helper(out, powerOfTwo)}(${inputs[1]})`)];
    const { source, evaluate } = OPERATORS[op.attributes.operator];
    const checked = (): string => `${helper(out, evaluate)}(${inputs.join(", ")})`;
    const converts = op.attributes.operator === "toBigInt" && op.operands[0].type === "number";
    const plain = converts ? `${helper(out, toBigInt)}(${inputs[0]})` : source?.(inputs, op.operands[0]?.type);
    if (plain === undefined || isPure(op)) return [out.local(plain ?? checked())];
    // Where JavaScript throws, the operator's own function is called to say why.
    const result = out.local();
    out.line(`try { ${result} = ${plain}; } catch { ${result} = ${checked()}; }`);
    return [result];
  },
  assert: (out, [holds, ...values], op) =>
    out.line(
      `if (!${holds}) throw ${helper(out, assertionError)}(${out.module.constant(op.attributes)}, ${list(values)});`,
    ),
  host: (out, inputs, { attributes, results }) =>
    unpack(out, `m.callHost(${out.module.constant(attributes)}, ${list(inputs)})`, results.length),
  print: (out, inputs, op) => out.line(`m.context.print(${out.module.constant(op.attributes)}, ${list(inputs)});`),
  push: (out, [rest, ...top]) => [out.local(`{ top: ${list(top)}, rest: ${rest} }`)],
  pop(out, [tape], { results }) {
    const entry = out.local(`${helper(out, checkTape)}(${tape}, ${results.length - 1})`);
    return [out.local(`${entry}.rest`), ...unpack(out, `${entry}.top`, results.length - 1)];
  },

  allocate: (out, [size]) => [out.local(`m.allocate(${size})`)],
  free: (out, [register]) => out.line(`m.free(${register});`),
  size: (out, [register]) => [out.local(`${register}.length`)],
  qubit: (out, inputs) => [out.local(`m.qubit(${inputs.join(", ")})`)],
  slice: (out, inputs) => [out.local(`m.slice(${inputs.join(", ")})`)],
  join: (out, parts, { operands }) => [
    out.local(list(parts.map((part, index) => (operands[index].type === "qubit" ? part : `...${part}`)))),
  ],

  gate(out, _, op) {
    const flip = flipOf(out, op);
    if (flip !== undefined) return out.line(flip);
    const { targets, controls } = gateParts(op);
    const calls = controls.map((control) => {
      const method = isSingle(control) ? "control" : "controlAll";
      return `m.${method}(${out.read(control.qubits)}, ${out.read(control.state)}); `;
    });
    const operands = [boundGate(out, op), ...targets.map(out.read)];
    out.line(`${calls.join("")}m.apply(${operands.join(", ")}); // ${op.attributes.gate}`);
  },
  measure: (out, parts, { results }) =>
    parts.map((part, index) => out.local(`m.${MEASURERS[results[index].type]}(${part})`)),
  reset: (out, parts) => parts.forEach((part) => out.line(`m.reset(${part});`)),
  barrier: (out, parts) => out.line(`m.barrier(${list(parts)});`),
  check(out, inputs, { operands }) {
    if (sameTypes(typesOf(operands), ["qubit", "qubit"])) out.line(`m.checkPair(${inputs.join(", ")});`);
    else out.line(`m.check(${namesOf(out, operands, false)}, ${namesOf(out, operands, true)});`);
  },
  lock: (out, parts) => parts.forEach((part) => out.line(`m.lock(${part});`)),
  unlock: (out, parts) => parts.forEach((part) => out.line(`m.unlock(${part});`)),

  cond(out, [test], { results, regions: [onTrue, onFalse] }) {
    const names = results.map(() => out.local());
    out.block(`if (${test})`, () => out.assign(names, emitRegion(out, onTrue, [])));
    if (onFalse.ops.length + names.length > 0) out.block("else", () => out.assign(names, emitRegion(out, onFalse, [])));
    return names;
  },
  for(out, [start, stop, step, ...initial], { regions: [body] }) {
    const [from, to] = out.range ?? [0, 0];
    const carried = initial.map((name) => out.local(name));
    const iterations = out.local(`${helper(out, tripCount)}(${start}, ${stop}, ${step})`);
    const iteration = out.local("0");
    out.block(`for (; ${iteration} < ${iterations}; ${iteration}++)`, () => {
      out.line("m.tick();");
      if (to - from >= PROGRESS_STEP) out.line(`m.reached = ${from} + ${to - from} * ${iteration} / ${iterations};`);
      out.assign(carried, emitRegion(out, body, [out.local(`${start} + ${iteration} * ${step}`), ...carried]));
    });
    return carried;
  },
  while(out, initial, { regions: [test, body] }) {
    const carried = initial.map((name) => out.local(name));
    out.block("for (;;)", () => {
      out.line("m.tick();");
      const [tested, ...values] = emitRegion(out, test, carried);
      const proceed = out.local(tested);
      out.assign(carried, values);
      out.line(`if (!${proceed}) break;`);
      out.assign(carried, emitRegion(out, body, carried));
    });
    return carried;
  },
  call(out, inputs, { attributes, results }) {
    const call = `${out.module.nameOf(attributes.callee)}(${["m", ...inputs].join(", ")})`;
    if (attributes.callee.meaning !== undefined) {
      const { callee } = attributes;
      const emulator = out.module.sharedConstant(callee, () => new Emulator(callee, out.module.executor));
      return out.line(`if (!${emulator}.run(m, ${list(inputs)})) ${call};`);
    }
    if (results.length === 0) return out.line(`${call};`);
    return results.length === 1 ? [out.local(call)] : unpack(out, call, results.length);
  },
  rus(out, _, op) {
    const [trial] = op.regions;
    const [outcome, trials] = [out.local(), out.local("1")];
    out.block(`for (; ${outcome} === undefined; ${trials}++)`, () => {
      const mark = out.local("m.mark()");
      const [success, ...results] = emitRegion(out, trial, []);
      const retry = `m.context.retry(${out.module.constant(op)}, m, ${trials}, ${list(capturesOf(trial).map(out.read))})`;
      out.enter(op);
      out.line(`m.discard(${mark}, ${success} ? ${namesOf(out, trial.yields, true)} : []);`);
      out.line(`${outcome} = ${success} ? ${list(results)} : ${retry};`);
    });
    return unpack(out, outcome, op.results.length);
  },
  sample(out, shots, op) {
    const inputs = list([...shots, ...capturesOf(op.regions[0]).map(out.read)]);
    return unpack(out, `m.context.sample(${out.module.constant(op)}, ${inputs})`, op.results.length);
  },
};
