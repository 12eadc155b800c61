"use no ketrace";

import fc from "fast-check";
import { expect, test } from "vitest";
import { interpret } from "../../../src/backends/interpreter/interpreter.js";
import { QubitTable } from "../../../src/backends/machine/qubit-table.js";
import { fixedQubitsIn, qubitReferencesOf } from "../../../src/ir/analysis/qubit-references.js";
import { Builder } from "../../../src/ir/builder.js";
import { constant, EMPTY_TAPE, typesOf } from "../../../src/ir/values.js";
import { definitionsIn } from "../../../src/ir/walk.js";
import { KetraceError } from "../../../src/support/errors.js";
import { runs } from "../../harness/properties.js";

/** A region that takes one number and yields what `build` returns. A plain number among the operands is a constant. */
function regionOf(build) {
  const out = new Builder();
  const op = (name, ...operands) => {
    const given = operands.map((operand) => (typeof operand === "number" ? constant(operand) : operand));
    return out.emit(name, given, name === "allocate" ? { name: "q" } : {})[0];
  };
  return out.region(["number"], ([number]) => build({ out, op, number }));
}

/** The spans of each yield, with roots lettered in order of allocation and a question mark if they are inexact. */
function describeYields(build) {
  const body = regionOf(build);
  const roots = body.ops.filter(({ name }) => name === "allocate").map(({ results }) => results[0]);
  const describe = ({ root, start, end, exact }) =>
    `${"abc"[roots.indexOf(root)] ?? "new"}[${start},${end})${exact ? "" : "?"}`;
  return body.yields.map((value) => qubitReferencesOf(body).spansOf(value).map(describe).join(" "));
}

test("fixed indices are followed through slices and joins, and run-time ones name an unknown part", () => {
  const yields = describeYields(({ op, number }) => {
    const [a, b] = [op("allocate", 4), op("allocate", number)];
    const joined = op("join", op("slice", a, 1, -1), b);
    return [joined, op("qubit", joined, 1), op("qubit", joined, 2), op("qubit", joined, -1), op("qubit", a, number)];
  });
  expect(yields).toEqual(["a[1,3) b[0,Infinity)", "a[2,3)", "b[0,1)", "a[1,3)? b[0,Infinity)?", "a[0,4)?"]);
});

test("a slice of a register of run-time size may be shorter than its bounds", () => {
  const yields = describeYields(({ op, number }) => {
    const [a, b] = [op("allocate", number), op("allocate", 4)];
    const head = op("slice", a, 0, 3);
    return [
      op("qubit", head, -1),
      op("qubit", op("join", head, b), 2),
      op("qubit", op("join", op("qubit", a, 0), b), 2),
    ];
  });
  expect(yields).toEqual(["a[0,3)?", "a[0,3)? b[0,4)?", "b[1,2)"]);
});

test("a chain of run-time choices does not multiply the spans", () => {
  const yields = describeYields(({ out, op, number }) => {
    const test = out.math("toBoolean", number);
    let pair = [op("allocate", 1), op("allocate", 1)];
    for (let step = 0; step < 100; step++)
      pair = [pair, pair.toReversed()].map((arms) => out.math("select", test, ...arms));
    return pair;
  });
  expect(yields).toEqual(["a[0,1)? b[0,1)?", "b[0,1)? a[0,1)?"]);
});

test("two names for one qubit of an allocation map to one fixed qubit", () => {
  const body = regionOf(({ op, number }) => {
    const [a, b] = [op("allocate", 3), op("allocate", number)];
    return [op("qubit", a, 2), op("qubit", op("slice", a, 1, 3), -1), op("qubit", b, 2), op("qubit", a, number)];
  });
  const fixed = fixedQubitsIn(body);
  const [direct, sliced, unsized, unknown] = body.yields.map((value) => fixed.get(value));
  expect(direct).toEqual({ allocation: body.ops[0].results[0], index: 2, inRange: true });
  expect(sliced).toBe(direct);
  expect(unsized).toEqual({ allocation: body.ops[1].results[0], index: 2, inRange: false });
  expect(unknown).toBeUndefined();
});

test("fixed qubits are found quickly after a long chain of joins", () => {
  const body = regionOf(({ op }) => {
    let register = op("allocate", 1);
    for (let step = 0; step < 50_000; step++) register = op("join", register, op("allocate", 1));
    return [op("qubit", register, 0), op("qubit", op("allocate", 1), 0)];
  });
  expect(body.yields.map((value) => fixedQubitsIn(body).has(value))).toEqual([false, true]);
});

/** Each makes new references from two registers and two bounds. */
const STEPS = {
  qubit: ({ op }, [first], [index]) => [op("qubit", first, index)],
  slice: ({ op }, [first], bounds) => [op("slice", first, ...bounds)],
  join: ({ op }, registers) => [op("join", ...registers)],
  prepend: ({ op }, [first, second], [index]) => [op("join", op("qubit", first, index), second)],
  select: ({ out, number }, registers) => [out.math("select", out.math("toBoolean", number), ...registers)],
  cond({ out, number }, registers) {
    const arms = registers.map((register) => out.region([], () => [register, registers[0]]));
    return out.emit("cond", [out.math("toBoolean", number)], {}, arms);
  },
  for({ out, number }, registers) {
    const carried = [...registers, registers[0]];
    const body = out.region(["number", ...typesOf(carried)], ([, first, second, kept]) => [second, first, kept]);
    return out.emit("for", [constant(0), number, constant(1), ...carried], {}, [body]);
  },
  call({ out, op }, registers) {
    const body = out.region(typesOf(registers), ([first, second]) => [second, op("slice", first, 1, 3)]);
    return out.emit("call", registers, { callee: { name: "callee", body } });
  },
  tape: ({ out, op }, registers) =>
    out.emit("pop", [op("push", EMPTY_TAPE, ...registers)], { types: typesOf(registers) }).slice(1),
};

const bound = fc.constantFrom(0, 0, 1, 1, 2, 3, 4, -1, -2, Infinity, "number");
const step = fc.tuple(
  fc.constantFrom("qubit", "qubit", "slice", "slice", "join", ...Object.keys(STEPS)),
  fc.tuple(fc.nat(9), fc.nat(9)),
  fc.tuple(bound, bound),
);

/** It yields every reference that the steps make, after its three allocations. */
const regionFor = (steps) =>
  regionOf((kit) => {
    const values = [kit.op("allocate", 3), kit.op("allocate", kit.number), kit.op("allocate", 2)];
    for (const [name, picks, bounds] of steps) {
      const registers = values.filter(({ type }) => type === "qubits");
      const operands = picks.map((pick) => registers.at(-1 - (pick % registers.length)));
      values.push(
        ...STEPS[name](
          kit,
          operands,
          bounds.map((given) => (given === "number" ? kit.number : given)),
        ),
      );
    }
    return values;
  });

function interpreted(body, number) {
  try {
    return interpret(body)(Object.assign(new QubitTable(), { tick() {} }), [number]);
  } catch (error) {
    if (error instanceof KetraceError && error.code === "index-out-of-range") return undefined;
    throw error;
  }
}

test("every reference names the qubits that the interpreter finds", () => {
  const property = fc.property(fc.array(step, { minLength: 8, maxLength: 20 }), fc.nat(4), (candidates, number) => {
    const steps = [];
    for (const candidate of candidates) {
      const body = regionFor([...steps, candidate]);
      if (interpreted(body, number) !== undefined) steps.push(candidate);
      else if (candidate[0] === "qubit") expect(fixedQubitsIn(body).get(body.yields.at(-1))?.inRange).not.toBe(true);
    }
    const body = regionFor(steps);
    const results = interpreted(body, number);
    const qubitsOf = (value) => [results[body.yields.indexOf(value)]].flat();
    for (const value of body.yields) {
      const spans = qubitReferencesOf(body).spansOf(value);
      const allocated = spans.filter(({ root }) => definitionsIn(body).get(root).name === "allocate");
      const claimed = allocated.flatMap(({ root, start, end }) => qubitsOf(root).slice(start, end));
      if (spans.every(({ exact }) => exact)) expect(qubitsOf(value)).toEqual(claimed);
      else expect(claimed).toEqual(expect.arrayContaining(qubitsOf(value)));
      const fixed = fixedQubitsIn(body).get(value);
      if (fixed !== undefined) expect(qubitsOf(value)).toEqual([qubitsOf(fixed.allocation)[fixed.index]]);
    }
  });
  fc.assert(property, { ...runs(3), seed: 1 });
});
