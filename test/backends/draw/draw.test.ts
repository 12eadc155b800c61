"use no ketrace";

import fc from "fast-check";
import * as k from "ketrace";
import { expect, test } from "vitest";
import { barChart } from "../../../src/backends/draw/bar-chart.js";
import { widthOf } from "../../../src/backends/draw/canvas/cells.js";
import { drawCircuit } from "../../../src/backends/draw/index.js";
import { parse } from "../../../src/ir/text/parse.js";
import { lowered } from "../../../src/runtime/compile.js";
import { codeOf } from "../../harness/expectations.js";
import { measuringPrograms, riskyPrograms } from "../../harness/programs.js";
import { traceMeasured } from "../../harness/traces.js";

const trace = (body, ...examples) => k.makeJaspr(body)(...examples).ir;
const draw = (ir, options = {}) => drawCircuit(ir, { width: Infinity, ...options });
const variable = (size, name = "q") => new k.QuantumVariable(size, { name });
const wire = (text, label) => text.split("\n").find((line) => line.trimStart().startsWith(`${label} `));
const count = (text, part) => text.split(part).length - 1;

/** Every tag closes, and nothing between the tags could open another. */
function expectWellFormed(svg) {
  const open = [];
  const between = svg.replace(/<(\/?)(\w+)(?: [\w-]+="[^"<]*")*(\/?)>/g, (_, closes, name, empty) => {
    if (closes) expect(open.pop()).toBe(name);
    else if (!empty) open.push(name);
    return "";
  });
  expect(open).toEqual([]);
  expect(between).not.toMatch(/[<>]|&(?!amp;|lt;|gt;|quot;|#39;)|(?!\n)[\p{Cc}\p{Cs}]/u);
  expect(svg).not.toMatch(/NaN|undefined|Infinity"/);
}

const ghz = trace((size) => {
  const q = variable(size);
  k.h(q.at(0));
  for (const index of k.jrange(1, size)) k.cx(q.at(0), q.at(index));
}, 3);

test("a measurement is wired to the branch that reads it", () => {
  const ir = trace(() => {
    const alice = variable(2, "alice");
    k.h(alice.at(0));
    k.cx(alice.at(0), alice.at(1));
    k.control(k.measure(alice.at(0)), () => k.x(alice.at(1)));
  });
  expect(draw(ir).split("\n")).toEqual([
    "         ┌───┐     ┌───────┐",
    "alice.0 ─┤ H ├──●──┤ M→c0  ├────────────",
    "         └───┘  │  └───╥───┘",
    "                │      ║     ╭ if c0 ┈╮",
    "                │      ║     ┊ ┌───┐  ┊",
    "alice.1 ────────⊕──────╫─────┊─┤ X ├──┊─",
    "                       ║     ┊ └───┘  ┊",
    "                       ║     ╰║┈┈┈┈┈┈┈╯",
    "                       ╩══════■",
  ]);
});

test("a run-time index has a wire of its own, until the inputs fix it", () => {
  const open = draw(ghz, { names: ["n"] });
  expect(open).toContain("for 1 ≤ i < n");
  expect(wire(open, "q.i")).toContain("⊕");
  expect(wire(open, "q (n qubits)")).not.toContain("⊕");
  const fixed = draw(ghz, { inputs: [4] });
  expect([0, 1, 2, 3].map((index) => count(wire(fixed, `q.${index}`), "⊕"))).toEqual([0, 1, 1, 1]);
  expect(draw(ghz, { inputs: [1e9] })).toContain("for 1 ≤ i < 1000000000");
});

test("angles are multiples of π, or formulas in the names given", () => {
  const ir = trace((angle) => {
    const q = variable(1);
    k.p((-3 * Math.PI) / 8, q);
    k.rx(k.math.div(k.math.add(angle, 1), 2), q);
  }, 0);
  expect(draw(ir, { names: ["ω"] })).toMatch(/P\(-3π\/8\).*RX\(\(ω \+ 1\) \/ 2\)/);
  expect(draw(ir, { inputs: [2] })).toContain("RX(1.5)");
});

test("each control shows its own state, and a conjugation's first part takes none", () => {
  const ir = trace(() => {
    const q = variable(3);
    const body = () =>
      k.conjugate(
        () => k.h(q.at(2)),
        () => k.t(q.at(2)),
      );
    k.control(q.slice(0, 2), body, { ctrlState: 2 });
  });
  expect(["q.0", "q.1"].map((label) => wire(draw(ir), label).match(/[○●]/g))).toEqual([["○"], ["●"]]);
});

test("a call is a box that keeps the variables it returns and hides the others, and opens on request", () => {
  const copy = k.qache(function copy(source) {
    variable(1, "scratch").delete();
    const result = variable(source.size, "result");
    k.cx(source, result);
    return result;
  });
  const ir = trace(() => k.measure(copy(variable(2))));
  expect(draw(ir)).toMatch(/copy[^]*result\.1/);
  expect(draw(ir)).not.toMatch(/scratch|⊕/);
  expect(draw(ir, { expand: 1 })).toMatch(/scratch[^]*⊕/);
});

test("a box lists a bigint argument, without the middle of a long one", () => {
  const add = k.qache(function add(q, _constant) {
    k.x(q);
  });
  const ir = trace(() => [3n, 10n ** 600n + 7n].forEach((constant, at) => add(variable(1, `q${at}`), constant)));
  expect(draw(ir)).toMatch(/add\(3\)[^]*add\(10+…0+7\)/);
});

test("RUS and while loops show what ends them", () => {
  const trial = k.RUS(() => {
    const q = variable(1);
    k.h(q);
    return [k.measure(q.at(0)), q];
  });
  const ir = trace(() => {
    const q = trial();
    k.qWhileLoop(
      () => k.measure(q.at(0)),
      () => (k.h(q), 0),
      0,
    );
  });
  expect(draw(ir)).toMatch(/RUS: repeat.*until c0.*while c1/);
});

test("automatic uncomputation is drawn on the locals, and not on what is returned", () => {
  const ir = parse(`ketrace-ir 1 routine @main () [%s0] {
    %0: qubits = allocate(1) {name: "kept"} [%s0 -> %s1]
    %1: qubits = allocate(1) {name: "local"} [%s1 -> %s2]
    uncompute(%0) {locals: true} [%s2 -> %s3]
    yield() [%s3] }`);
  expect(draw(ir)).toContain("uncompute");
  expect(["kept.0", "local.0"].map((label) => count(wire(draw(ir), label), "┤"))).toEqual([0, 1]);
});

test("qubit parameters take names, and equal names are told apart", () => {
  const ir = parse(`ketrace-ir 1 routine @main (%0: qubit, %1: qubits) [%s0] {
    %2: qubit = qubit(%1, -1)
    gate.x(%2, %0, true) [%s0 -> %s1]
    yield() [%s1] }`);
  expect(wire(draw(ir, { names: ["a", "a"], inputs: [undefined, 2] }), "a_1.1")).toContain("⊕");
  expect(wire(draw(ir, { names: ["a", "b"] }), "b.(|b| - 1)")).toContain("⊕");
});

test("folding keeps every gate whole, and every line within the width", () => {
  const ir = trace(() => {
    const q = variable(2, "量子");
    for (let index = 0; index < 30; index++) k.rx(index + 1, q.at(index % 2));
  });
  const text = draw(ir, { width: 40 });
  expect(Math.max(...text.split("\n").map(widthOf))).toBeLessThanOrEqual(40);
  for (let index = 1; index <= 30; index++) expect(count(text, `┤ RX(${index}) `)).toBe(1);
});

test("any program can be drawn, traced or lowered, with its inputs or without", () => {
  const settings = fc.record({ width: fc.integer({ min: 20, max: 120 }), expand: fc.nat(2), lower: fc.boolean() });
  fc.assert(
    fc.property(fc.oneof(measuringPrograms, riskyPrograms), settings, fc.boolean(), (program, setting, fixed) => {
      let ir;
      try {
        ir = traceMeasured(program);
      } catch (error) {
        return fc.pre(!(error instanceof k.KetraceError));
      }
      const { lower, ...options } = { ...setting, inputs: fixed ? [program.size, program.start] : [] };
      const lines = drawCircuit(lower ? lowered(ir) : ir, options).split("\n");
      expect(lines.filter((line) => widthOf(line) > options.width || line.includes("undefined"))).toEqual([]);
      expectWellFormed(drawCircuit(lower ? lowered(ir) : ir, { ...options, format: "svg" }));
    }),
    { numRuns: 40 },
  );
});

test("names and labels stay text, whatever they hold", () => {
  const name = `</text><b a="'">&\u0000\n\ud800`;
  const ir = trace(() => k.qache(Object.defineProperty((q) => k.h(q), "name", { value: name }))(variable(1, name)));
  const chart = barChart([{ label: name, value: 1, text: name, color: name }], { title: name, note: name });
  for (const svg of [draw(ir, { format: "svg" }), chart]) {
    expectWellFormed(svg);
    expect(svg).toContain("&lt;/text&gt;&lt;b a=&quot;&#39;&quot;&gt;&amp;\\u0000\\u000a\\ud800");
  }
  expect(draw(ir).split("\n")).toHaveLength(3);
});

test("the bars of a distribution are as long as its weights", () => {
  const distribution = k.terminalSampling(() => {
    const q = variable(1);
    k.ry(Math.PI / 3, q);
    return q;
  })();
  const svg = distribution.toSvg();
  expectWellFormed(svg);
  const [zero, one] = [...svg.matchAll(/width="([\d.]+)"[^>]*class="kt-bar"/g)].map((match) => Number(match[1]));
  expect(zero / one).toBeCloseTo(3, 3);
  expect(distribution.toSvg({ rows: 1 })).toContain("1 more");
});

test("bad options are refused", () => {
  for (const options of [{ format: "png" }, { width: 3 }, { expand: -1 }, { names: "n" }]) {
    expect(codeOf(() => drawCircuit(ghz, options))).toBe("invalid-argument");
  }
  expect(codeOf(() => drawCircuit(ghz, { fromat: "svg" }))).toBe("unknown-option");
});
