"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import { expect, test } from "vitest";
import { finalState, runShot } from "../../src/runtime/run/run.js";
import { CONFIGURATIONS, expectEntries } from "../harness/expectations.js";
import { modelState } from "../harness/model.js";
import { GENERATED, loggedBy } from "../harness/printing.js";
import { runs } from "../harness/properties.js";

// Qubits 0 to 2 are superposed inputs, and qubit 3 is an output. Random steps write two temporaries or use them.
// The model undoes the writing steps by hand, and ketrace must find the same state by itself.

const index = fc.nat(5);
const step = (kind: string, fields = {}) =>
  fc.record({ kind: fc.constant(kind), first: index, second: index, ...fields }, { noNullPrototype: true });

function steps(depth: number) {
  const writers = ["copy", "toffoli", "flip", "chain", "mix", "negated", "viaScratch"];
  const leaves = [...writers, "phase", "use", "stir", "print"].map((kind) => step(kind));
  const blocks =
    depth === 0
      ? []
      : ["loop", "branch", "call", "control", "invert", "block", "conjugate"].map((kind) =>
          step(kind, { body: steps(depth - 1) }),
        );
  return fc.array(fc.oneof(...leaves, ...blocks), { minLength: 1, maxLength: 4 });
}

/** `inputs` are the qubits that steps may read. With `onlyWriters`, the steps that use the temporaries are left out. */
function perform(k, list, context, value) {
  const { inputs, output, early, late, onlyWriters } = context;
  for (const { kind, first, second, body } of list) {
    const [a, b] = [inputs[first % inputs.length], inputs[(first + 1) % inputs.length]];
    const temporary = (first % 2 ? early : late).at(k.math.mod(second > 3 ? value : second, 2));
    const inner = (changes = {}, carried = value) => perform(k, body, { ...context, ...changes }, carried);
    const rest = inputs.filter((qubit) => qubit !== a);
    const actions = {
      copy: () => k.cx(a, temporary),
      toffoli: () => a !== b && k.mcx([a, b], temporary),
      flip: () => k.y(temporary),
      chain: () => k.mcx([a, early.at(second % 2)], late.at(first % 2)),
      mix: () => k.cx(late.at(second % 2), late.at(1 - (second % 2))),
      negated: () =>
        k.conjugate(
          () => k.x(a),
          () => k.cx(a, temporary),
        ),
      viaScratch: () => {
        const scratch = new k.QuantumVariable(1);
        k.cx(a, scratch);
        k.cx(scratch, temporary);
        k.cx(a, scratch);
        scratch.delete();
      },
      phase: () => onlyWriters || k.p(0.4 + first, temporary),
      use: () => onlyWriters || k.cry(0.9, temporary, output),
      stir: () => onlyWriters || k.rx(0.5, output),
      print: () => onlyWriters || k.debugPrint(GENERATED, first, second, value),
      loop: () => k.qForiLoop(0, k.math.add(k.math.mod(value, 2), 1), (pass) => void inner({}, pass), undefined),
      branch: () =>
        k.qCond(
          k.math.lt(value, 1),
          () => void inner(),
          () => {},
        ),
      call: () => k.qache((passed, argument) => void inner(passed, argument))({ inputs, output, early, late }, value),
      control: () => rest.length > 0 && k.control(a, () => inner({ inputs: rest }), { ctrlState: second % 2 }),
      invert: () => k.invert(inner),
      block: () => (k.environment ?? ((run) => run()))(inner),
      conjugate: () => k.conjugate(() => onlyWriters || k.h(output), inner),
    };
    actions[kind]();
  }
}

function prepare(k) {
  const register = new k.QuantumVariable(4);
  for (let qubit = 0; qubit < 4; qubit++) k.u3(0.7 + qubit, 0.2 * qubit, 0.5, register.at(qubit));
  return { register, inputs: [0, 1, 2].map((qubit) => register.at(qubit)), output: register.at(3) };
}

const temporaries = (k) => ({ early: new k.QuantumVariable(2), late: new k.QuantumVariable(2) });
const afterwards = (k, { register }, disturbs) =>
  disturbs && [k.h(register.at(0)), k.cx(register.at(0), register.at(1))];

function expected({ list, value, disturbs }) {
  return modelState(4, (k) => {
    const context = { ...prepare(k), ...temporaries(k) };
    perform(k, list, context, value);
    k.invert(() => perform(k, list, { ...context, onlyWriters: true }, value));
    afterwards(k, context, disturbs);
  });
}

function automatically({ list, disturbs, made }, value) {
  const context = prepare(ketrace);
  const make =
    { here: () => temporaries(ketrace), "in a call": ketrace.qache(() => temporaries(ketrace)) }[made] ??
    (() =>
      ketrace.qCond(
        ketrace.math.lt(value, 1),
        () => temporaries(ketrace),
        () => temporaries(ketrace),
      ));
  ketrace.autoUncompute(() => {
    perform(ketrace, list, { ...context, ...make() }, value);
    afterwards(ketrace, context, disturbs);
  })();
  return context.register;
}

const cases = fc.record({
  list: steps(2),
  value: fc.nat(1),
  disturbs: fc.boolean(),
  made: fc.constantFrom("here", "in a call", "in a branch"),
});

test("uncomputation leaves the ideal state on superposed inputs, global phase included", () => {
  fc.assert(
    fc.property(cases, fc.constantFrom(...CONFIGURATIONS), (given, options) => {
      const { ir } = ketrace.makeJaspr((value) => automatically(given, value))(0);
      expectEntries(finalState(ir, [given.value], options), expected(given));
    }),
  );
});

test("it prints nothing again", () => {
  fc.assert(
    fc.property(cases, fc.constantFrom(...CONFIGURATIONS), (given, options) => {
      const { ir } = ketrace.makeJaspr((value) => automatically(given, value))(0);
      let printed;
      modelState(4, (k) => {
        perform(k, given.list, { ...prepare(k), ...temporaries(k) }, given.value);
        ({ printed } = k);
      });
      expect(loggedBy(() => runShot(ir, [given.value], options))).toEqual(printed);
    }),
    runs(0.4),
  );
});

test("outside a trace it leaves the same state", () => {
  fc.assert(
    fc.property(cases, (given) =>
      expectEntries(automatically(given, given.value).qs.statevector().toArray(), expected(given)),
    ),
    runs(0.4),
  );
});
