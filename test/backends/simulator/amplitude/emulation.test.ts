"use no ketrace";

import fc from "fast-check";
import * as k from "ketrace";
import { expect, test } from "vitest";
import { finalState } from "../../../../src/runtime/run/run.js";
import { circuits, runCircuit, WIDTH } from "../../../harness/circuits.js";
import { codeOf, expectDistribution, expectEntries } from "../../../harness/expectations.js";
import { modelState } from "../../../harness/model.js";
import { tuned } from "../../../harness/tuning.js";

const { math } = k;

/** Adds a two-qubit source to a three-qubit target, and gives the phase 0.4 for each unit of the source. */
function addGates(via, source, target) {
  for (let bit = 0; bit < 2; bit++) {
    via.p(0.4 * 2 ** bit, source[bit]);
    for (let top = 2; top >= bit; top--) via.mcx([source[bit], ...target.slice(bit, top)], target[top]);
  }
}

const qubitsOf = (register, size) => Array.from({ length: size }, (_, index) => register.at(index));

function adder(domain: (source: bigint) => boolean) {
  const map = (sign: bigint) => (source, target) => ({
    values: [source.value, math.add(target.value, math.mul(sign, source.value))],
    phase: math.mul(0.4 * Number(sign), math.toNumber(source.value)),
    domain: domain(source.value),
  });
  return k.gateWrap((source, target) => addGates(k, qubitsOf(source, 2), qubitsOf(target, 3)), {
    meaning: { forward: map(1n), backward: map(-1n) },
  });
}

test("a meaning gives the state that the model gives its gates, on bits, tables and vectors", () => {
  const short = circuits("any", false).chain((steps) => fc.nat(steps.length).map((count) => steps.slice(0, count)));
  const forms = fc.constantFrom("plain", "inverted", "controlled", "controlled on zero");
  fc.assert(
    fc.property(short, forms, fc.boolean(), fc.nat(4), (steps, form, partial, smallQubits) => {
      const add = adder((source) => !partial || math.ne(source, 2n));
      const program = (via) => {
        const register = new via.QuantumVariable(WIDTH);
        const qubits = qubitsOf(register, WIDTH);
        const call = () =>
          via === k
            ? add(register.slice(0, 2), register.slice(3, 6))
            : addGates(via, qubits.slice(0, 2), qubits.slice(3, 6));
        runCircuit(via, steps, qubits);
        if (form === "plain") call();
        else if (form === "inverted") via.invert(call);
        else via.control(qubits[6], call, { ctrlState: form === "controlled" ? 1 : 0 });
        runCircuit(via, steps.slice(0, 4), qubits);
        return register;
      };
      const [{ ir }, expected] = [k.makeJaspr(() => program(k))(), modelState(WIDTH, program)];
      for (const simulator of ["auto", "dense", "sparse"] as const) {
        expectEntries(finalState(ir, [], { simulator, ...tuned({ smallQubits }) }), expected);
      }
    }),
    { numRuns: Math.ceil(0.6 * fc.readConfigureGlobal().numRuns!) },
  );
});

/** Its gates change no outcome, so a result shows which of the two ran. */
const declaredOnly = (forward) =>
  k.gateWrap((...operands) => k.t(operands[0].at(0)), { meaning: { forward, backward: forward } });
const addOnly = declaredOnly((source, target) => ({
  values: [source.value, math.add(target.value, source.value)],
  domain: math.ne(source.value, 3n),
}));

function sumOf(prepare, options = {}, size = 2) {
  return k.terminalSampling(() => {
    const [source, target] = [new k.QuantumFloat(size), new k.QuantumFloat(size)];
    prepare(source);
    addOnly(source, target);
    return target;
  }, options)();
}

test("the meaning runs, unless emulation is off, the interpreter runs, or any input is outside its domain", () => {
  const one = (source) => k.x(source.at(0));
  expectDistribution(sumOf(one), [[1, 1]]);
  expectDistribution(sumOf(one, { simulator: "boolean" }), [[1, 1]]);
  expect([...sumOf((source) => k.h(source.at(1)))].map(([outcome]) => outcome)).toEqual([0, 2]);
  expectDistribution(sumOf(one, { emulate: false }), [[0, 1]]);
  expectDistribution(sumOf(one, { backend: "interpreter" }), [[0, 1]]);
  expectDistribution(sumOf(k.x), [[0, 1]]);
  expectDistribution(sumOf(k.h), [[0, 1]]);
});

test.each([31, 32, 33, 53, 54, 64, 65, 1025])("a meaning carries and wraps across %i bits", (size) => {
  for (const prepare of [k.x, k.h]) {
    const sums = k.terminalSampling(() => {
      const [source, target] = [new k.QuantumFloat(size), new k.QuantumFloat(size)];
      k.x([source.at(0), target]);
      prepare(source.at(-1));
      addOnly(source, target);
      return [k.measureBigInt(source), k.measureBigInt(target)];
    })();
    const top = 1n << BigInt(size - 1);
    const share = prepare === k.h ? 0.5 : 1;
    expectDistribution(sums, [
      [[top + 1n, top], share],
      [[1n, 0n], 1 - share],
    ]);
  }
});

test("aliased and locked operands meet the gates' own errors", () => {
  const copy = k.gateWrap((source, target) => k.cx(source, target), {
    meaning: {
      forward: (source, target) => [source.value, math.xor(source.value, target.value)],
      backward: (source, target) => [source.value, math.xor(source.value, target.value)],
    },
  });
  const failure = (body) =>
    codeOf(() =>
      k.jaspify((zero) => {
        const register = new k.QuantumVariable(3);
        body(register.at(0), register.at(1), register.at(zero));
        return k.measure(register);
      })(0),
    );
  expect(failure((first, _, alias) => copy(first, alias))).toBe("repeated-qubit");
  const locked = (first, second, alias) =>
    k.control(first, () =>
      k.conjugate(
        () => copy(second, alias),
        () => {},
      ),
    );
  expect(failure(locked)).toBe("repeated-qubit");
});

test("registers that a meaning neither changes nor depends on stay out of its group", () => {
  const flip = declaredOnly((idle, target) => [idle.value, math.complement(target.value)]);
  const program = () => {
    const [idle, target] = [new k.QuantumFloat(12), new k.QuantumFloat(2)];
    k.h([idle, target.at(0)]);
    flip(idle, target);
    return target;
  };
  expectDistribution(k.terminalSampling(program, { maxMemoryBytes: 1024 })(), [
    [2, 0.5],
    [3, 0.5],
  ]);
});

test("a meaning that fails leaves the work to the gates, and one that is not one to one is refused", () => {
  const divide = declaredOnly((source) => [source.value, math.div(1n, source.value)]);
  const erase = declaredOnly(() => [0n]);
  const run = (body) =>
    k.terminalSampling(() => {
      const [source, target] = [new k.QuantumFloat(1), new k.QuantumFloat(1)];
      k.h(source);
      body(source, target);
      return target;
    })();
  expectDistribution(run(divide), [[0, 1]]);
  expect(codeOf(() => run((source) => erase(source)))).toBe("invalid-meaning");
});

test("a meaning stands in for gates that measure, in an exact result too", () => {
  const forward = (target) => [math.complement(target.value)];
  const measuring = k.gateWrap((_target) => void k.measure(new k.QuantumBool()), {
    meaning: { forward, backward: forward },
  });
  const program = () => {
    const target = new k.QuantumFloat(2);
    measuring(target);
    return target;
  };
  expectDistribution(k.terminalSampling(program)(), [[3, 1]]);
  expectDistribution(k.terminalSampling(program, { emulate: false })(), [[0, 1]]);
});
