import fc from "fast-check";
import * as ketrace from "ketrace";
import { expect, test } from "vitest";
import { simulatorNamed, SIMULATORS } from "../../src/backends/simulator/registry.js";
import { finalState } from "../../src/runtime/run/run.js";
import { simulatorForOutcomes } from "../../src/runtime/run/setup.js";
import { circuitOnRegister, circuits, runCircuit, WIDTH } from "../harness/circuits.js";
import { expectCounts, expectDistribution, expectEntries } from "../harness/expectations.js";
import { modelState } from "../harness/model.js";
import { measureProgram, measuringPrograms, runProgram, unitaryPrograms } from "../harness/programs.js";
import { exactly, runs } from "../harness/properties.js";
import { distributionOf, stateOf, traceMeasured, traceState } from "../harness/traces.js";
import { tuned } from "../harness/tuning.js";

/** Each forced simulator, and then crossovers at which small groups keep changing their form. */
const SETTINGS = [
  [{ simulator: "dense" }, { smallQubits: 2 }],
  [{ simulator: "sparse" }, {}],
  [{}, { smallQubits: 0, permuting: 1, spreading: 1e9 }],
  [{}, { smallQubits: 1, permuting: 2, spreading: 4 }],
  [{ optimize: false }, { smallQubits: 3, permuting: 4, spreading: 2 }],
];

function inEverySetting(check: (options) => void) {
  for (const [options, tuning] of SETTINGS) check({ ...options, ...tuned(tuning) });
}

const traceCircuit = (program) => ketrace.makeJaspr(() => program(ketrace))().ir;
const NO_ARGUMENTS = { size: 0, start: 0 };

test("every representation has the model's state for a circuit, global phase included", () => {
  fc.assert(
    fc.property(circuits("any", false), (steps) => {
      const program = (k) => circuitOnRegister(k, steps);
      const [ir, expected] = [traceCircuit(program), modelState(WIDTH, program)];
      inEverySetting((options) => expectEntries(finalState(ir, [], options), expected));
    }),
    runs(0.6),
  );
});

test("every representation has the model's distribution for a circuit with feedback", () => {
  fc.assert(
    fc.property(circuits("any", true), fc.nat(3), fc.nat(), (steps, skipped, seed) => {
      const program = (k) => [k.measure(circuitOnRegister(k, steps).slice(skipped))];
      const [ir, expected] = [traceCircuit(program), exactly(program)];
      inEverySetting((options) => {
        expectDistribution(distributionOf(ir, NO_ARGUMENTS, options), expected);
        expectCounts(distributionOf(ir, NO_ARGUMENTS, { ...options, seed }, 1000), 1000, expected);
      });
    }),
    runs(0.3),
  );
});

test("qubits that are held as parities of others give the model's state and distribution", () => {
  fc.assert(
    fc.property(circuits("parities", false), circuits("parities", true), fc.nat(), (unitary, measuring, seed) => {
      const small = tuned({ smallQubits: 3 + (seed % 5) });
      const prepare = (k) => circuitOnRegister(k, unitary);
      expectEntries(finalState(traceCircuit(prepare), [], { ...small, optimize: false }), modelState(WIDTH, prepare));
      const program = (k) => [k.measure(circuitOnRegister(k, [...unitary.slice(0, 6), ...measuring]))];
      const [ir, expected] = [traceCircuit(program), exactly(program)];
      expectDistribution(distributionOf(ir, NO_ARGUMENTS, { ...small, optimize: false }), expected);
      expectCounts(distributionOf(ir, NO_ARGUMENTS, { ...small, seed }, 300), 300, expected);
    }),
    runs(0.6),
  );
});

test("every representation has the model's results for whole programs", () => {
  fc.assert(
    fc.property(unitaryPrograms, measuringPrograms, (unitary, measuring) => {
      const distribution = exactly((k) => measureProgram(k, measuring));
      const state = modelState(unitary.size, (k) => runProgram(k, unitary));
      const [first, second] = [traceState(unitary), traceMeasured(measuring)];
      inEverySetting((options) => {
        expectEntries(stateOf(first, unitary, options), state);
        expectDistribution(distributionOf(second, measuring, options), distribution);
      });
    }),
    runs(0.15),
  );
});

/** A simulator with the core interface and no capability. */
function coreOf(inner) {
  const methods = ["reserve", "apply", "probabilities", "collapse", "clear", "dispose"];
  return {
    ...Object.fromEntries(methods.map((name) => [name, inner[name].bind(inner)])),
    bytes: 0,
    clone: () => coreOf(inner.clone()),
  };
}

const CORE_ONLY = { name: "core-only", create: (limits) => coreOf(simulatorNamed("auto").create(limits)) };

test.each([...SIMULATORS, CORE_ONLY])(
  "the $name simulator has the model's distribution, or refuses as it declares",
  (simulator) => {
    let accepted = 0;
    const anyKind = fc.oneof(...["any", "clifford", "boolean"].map((kind) => circuits(kind, true)));
    fc.assert(
      fc.property(anyKind, fc.nat(), (steps, seed) => {
        const program = (k) => [k.measure(circuitOnRegister(k, steps.slice(0, 16), 4 + (seed % 3)))];
        const [ir, expected, options] = [traceCircuit(program), exactly(program), { seed, ...tuned({ simulator }) }];
        let actual;
        try {
          actual = distributionOf(ir, NO_ARGUMENTS, options);
        } catch (error) {
          if (simulator.refusal === undefined || error.code !== simulator.refusal) throw error;
          return;
        }
        accepted++;
        expectDistribution(actual, expected);
        expectCounts(distributionOf(ir, NO_ARGUMENTS, options, 300), 300, expected);
      }),
      runs(0.25),
    );
    expect(accepted).toBeGreaterThan(0);
  },
);

test("the small simulator has the model's distribution, and is chosen for a few qubits", () => {
  fc.assert(
    fc.property(circuits("any", true), fc.nat(3), fc.nat(), (steps, skipped, seed) => {
      const program = (k) => [k.measure(circuitOnRegister(k, steps, 4 + (seed % 3)).slice(skipped))];
      const [ir, expected] = [traceCircuit(program), exactly(program)];
      expect(simulatorForOutcomes(ir, {}).name).toBe("small");
      expectDistribution(distributionOf(ir, NO_ARGUMENTS), expected);
      expectCounts(distributionOf(ir, NO_ARGUMENTS, { seed, optimize: false }, 300), 300, expected);
    }),
    runs(0.4),
  );
});

test("the stabilizer simulator has the model's distribution for a Clifford circuit, and is chosen for it", () => {
  fc.assert(
    fc.property(circuits("clifford", true), fc.nat(3), fc.nat(), (steps, skipped, seed) => {
      const program = (k) => [
        k.measure(circuitOnRegister(k, steps).slice(skipped)),
        k.measure(new k.QuantumVariable(9)),
      ];
      const [ir, expected] = [traceCircuit(program), exactly(program)];
      expect(simulatorForOutcomes(ir, {}).name).toBe("stabilizer");
      for (const options of [{}, { simulator: "stabilizer", backend: "interpreter", optimize: false }]) {
        expectDistribution(distributionOf(ir, NO_ARGUMENTS, options), expected);
      }
      expectCounts(distributionOf(ir, NO_ARGUMENTS, { seed }, 1000), 1000, expected);
    }),
    runs(0.3),
  );
});

test("the stabilizer simulator has the model's distribution for any circuit, or refuses it", () => {
  fc.assert(
    fc.property(circuits("any", true), fc.nat(12), (steps, count) => {
      const program = (k) => [k.measure(circuitOnRegister(k, steps.slice(0, count)))];
      const [ir, expected] = [traceCircuit(program), exactly(program)];
      let actual;
      try {
        actual = distributionOf(ir, NO_ARGUMENTS, { simulator: "stabilizer" });
      } catch (error) {
        return void expect(error).toMatchObject({ code: "not-clifford" });
      }
      expectDistribution(actual, expected);
    }),
    runs(0.5),
  );
});

test("the boolean simulator has the model's state for a reversible circuit", () => {
  fc.assert(
    fc.property(circuits("boolean", false), fc.constantFrom("jit", "interpreter"), (steps, backend) => {
      const program = (k) => circuitOnRegister(k, steps);
      expectEntries(
        finalState(traceCircuit(program), [], { simulator: "boolean", backend }),
        modelState(WIDTH, program),
      );
    }),
    runs(0.3),
  );
});

test("a circuit's result does not depend on how many qubits are entangled with it", () => {
  fc.assert(
    fc.property(circuits("any", true), fc.constantFrom(24, 25, 26, 46, 47, 57, 58, 1025), (steps, size) => {
      const expected = exactly((k) => [k.measure(circuitOnRegister(k, steps))]);
      // The register joins the group of a cat state, by gates that come to nothing.
      const wide = (k) => {
        const cat = new k.QuantumVariable(size);
        k.ry(1, cat.at(0));
        k.cx(cat.at(0), cat.slice(1));
        const register = new k.QuantumVariable(WIDTH);
        const qubits = Array.from({ length: WIDTH }, (_, index) => register.at(index));
        for (const qubit of qubits) {
          k.cry(1, cat.at(-1), qubit);
          k.control(cat.at(0), () => k.ry(1, qubit), { ctrlState: 0 });
        }
        k.ry(-1, register);
        runCircuit(k, steps, qubits);
        return [k.measure(register)];
      };
      expectDistribution(distributionOf(traceCircuit(wide), NO_ARGUMENTS), expected);
    }),
    runs(0.2),
  );
});
