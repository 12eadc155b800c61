"use no ketrace";

import fc from "fast-check";
import {
  control,
  h,
  invert,
  jaspify,
  makeJaspr,
  math,
  measure,
  qache,
  qForiLoop,
  QuantumBool,
  QuantumFloat,
  QuantumVariable,
  RUS,
  rx,
  s,
  terminalSampling,
  unitaryOf,
  x,
} from "ketrace";
import { expect, test, vi } from "vitest";
import { codeOf, errorOf, expectDistribution, expectEntries, lineAt, matrixOf } from "../../harness/expectations.js";

test("a cached function is traced once for each class of variable", () => {
  let traces = 0;
  const flip = qache((qv) => {
    traces++;
    x(qv.at(0));
  });
  const program = () =>
    [new QuantumVariable(2), new QuantumVariable(3), new QuantumFloat(2, -1), new QuantumFloat(4, 1)].map((qv) => {
      flip(qv);
      return measure(qv);
    });
  expect([jaspify(program)(), program()]).toEqual([
    [1, 1, 0.5, 2],
    [1, 1, 0.5, 2],
  ]);
  expect(traces).toBe(2);
});

test("after any calls and any changes to their arguments, cached equals uncached", () => {
  const body = (list, { scale, nested }, offset) =>
    list.reduce((sum, item) => math.add(sum, item * scale), math.mod(offset, nested.modulus));
  const change = fc.tuple(fc.constantFrom("set", "push", "scale", "modulus", "none"), fc.integer({ min: 1, max: 3 }));
  fc.assert(
    fc.property(fc.array(change, { maxLength: 8 }), (changes) => {
      const inner = qache(body, { staticArgs: [0] });
      const outer = jaspify(inner, { staticArgs: [0] });
      const [list, options] = [[1], { scale: 1, nested: { modulus: 5 } }];
      for (const [kind, value] of changes) {
        if (kind === "set") list[0] = value;
        if (kind === "push") list.push(value);
        if (kind === "scale") options.scale = value;
        if (kind === "modulus") options.nested.modulus = value + 1;
        expect([inner(list, options, 11), outer(list, options, 11)]).toEqual(Array(2).fill(body(list, options, 11)));
      }
    }),
    { numRuns: 40 },
  );
});

test("a repeated call traces and compiles nothing", () => {
  let traces = 0;
  const run = terminalSampling((angle: number) => {
    traces++;
    const flag = new QuantumBool();
    rx(angle, flag);
    return measure(flag);
  });
  run(1);
  const compiler = vi.spyOn(globalThis, "Function");
  expect(run(2).get(true)).toBeCloseTo(Math.sin(1) ** 2, 12);
  expect([traces, compiler.mock.calls.length]).toEqual([1, 0]);
  compiler.mockRestore();
});

test("a cached function may read values of the trace around it, and is traced again when they are gone", () => {
  let current;
  const addCurrent = qache((value: number) => math.add(value, current));
  const program = (first: number) => {
    current = first;
    return addCurrent(addCurrent(1));
  };
  expect([jaspify(program)(10), jaspify(program)(20)]).toEqual([21, 41]);
});

test("a variable keeps its identity, size and deletion across a call", () => {
  const [same, make, drop] = [
    qache((qv) => qv),
    qache((size: number) => new QuantumFloat(math.add(size, 1), -1)),
    qache((qv) => qv.delete()),
  ];
  const program = () => {
    const made = make(2);
    expect([made.size, made.exponent, same(made) === made]).toEqual([3, -1, true]);
    drop(made);
    expect(made.isDeleted).toBe(true);
  };
  makeJaspr(program)();
  program();
});

test("an error inside a library routine is placed at the call that failed, and not at the first", () => {
  const program = (value: number) => {
    const qf = new QuantumFloat(3);
    qf.iadd(1);
    control(qf.at(0), () => qf.iadd(value));
  };
  for (const optimize of [true, false])
    expect(lineAt(errorOf(() => jaspify(program, { optimize })(1)).position)).toContain("iadd(value)");
});

test("static arguments are built into a Jaspr, and may be left out of its calls", () => {
  const jaspr = makeJaspr((count: number, step: number) => qForiLoop(0, count, (_, sum) => math.add(sum, step), 0), {
    staticArgs: [1],
  })(1, 5);
  expect([jaspr(3, 5), jaspr(4)]).toEqual([15, 20]);
  expect(codeOf(() => jaspr(3, 6))).toBe("signature-mismatch");
  expect(Object.isFrozen(jaspr.ir.body.ops[0])).toBe(true);
});

test("a Jaspr on qubits can be called, inverted and controlled", () => {
  const jaspr = makeJaspr((qv) => s(qv))(new QuantumVariable(1));
  const diagonal = (...entries) => matrixOf(entries.length, (row, column) => (row === column ? entries[row] : 0));
  expectEntries(unitaryOf(1, jaspr.optimize()), diagonal(1, [0, 1]));
  expectEntries(unitaryOf(1, jaspr.inverse()), diagonal(1, [0, -1]));
  expectEntries(
    unitaryOf(1, (qv) => invert(() => jaspr.inverse()(qv))),
    diagonal(1, [0, 1]),
  );
  const kickback = () => {
    const [flag, target] = [new QuantumBool(), new QuantumVariable(1)];
    h(flag);
    x(target);
    for (let twice = 0; twice < 2; twice++) jaspr.control(1)(flag.at(0), target);
    h(flag);
    return flag;
  };
  expectDistribution(terminalSampling(kickback)(), [[true, 1]]);
  expect(measure(kickback())).toBe(true);
  expect(codeOf(() => makeJaspr(() => measure(new QuantumBool()))().inverse())).toBe("measure-under-invert");
});

test("the wrappers take a decorator's arguments, with options or without", () => {
  const context = { kind: "method", name: "method", addInitializer() {} };
  class Machine {
    constructor(readonly label: number) {}
  }
  function prepare(this: Machine, size: number) {
    const qf = new QuantumFloat(size);
    qf.encode(this.label);
    return qf;
  }
  Object.assign(Machine.prototype, {
    prepare: qache(prepare, context),
    retry: RUS({ maxTrials: 1 })(function (size) {
      return [true, this.prepare(size)];
    }, context),
    once: jaspify(function (size) {
      return measure(this.retry(size));
    }, context),
    counts: terminalSampling({ shots: 3 })(function (size) {
      return this.retry(size);
    }, context),
  });
  expect([new Machine(2).once(3), new Machine(5).once(3), new Machine(6).counts(3).toJSON()]).toEqual([2, 5, [[6, 3]]]);
});

test.each([qache, jaspify])("%o traces again outside a trace whose values it has read", (cache) => {
  const box = { offset: 0 };
  const shifted = cache((value: number) => math.add(value, box.offset));
  const inside = jaspify((offset: number) => {
    box.offset = offset;
    return shifted(1);
  });
  expect(inside(5)).toBe(6);
  box.offset = 2;
  expect(shifted(1)).toBe(3);
});

test("a change to one call's typed array does not reach the next call's", () => {
  const zeros = jaspify(() => new Float64Array(2));
  zeros()[0] = 5;
  expect([...zeros()]).toEqual([0, 0]);
});

test("a cached function may change only the run-time fields of a variable that it is given", () => {
  class Counted extends QuantumVariable {
    uses = 0;
  }
  class Carried extends Counted {
    static runTimeFields = ["uses"];
  }
  const use = qache((variable) => void (variable.uses = math.add(variable.uses, 1)));
  const usesOf = (Kind) => () => {
    const variable = new Kind(1);
    use(variable);
    use(variable);
    return variable.uses;
  };
  expect([usesOf(Carried)(), jaspify(usesOf(Carried))()]).toEqual([2, 2]);
  expect([codeOf(usesOf(Counted)), codeOf(jaspify(usesOf(Counted)))]).toEqual(["outer-write", "outer-write"]);
});
