import fc from "fast-check";
import { fromQasm, jaspify, KetraceError, makeJaspr } from "ketrace";
import { afterEach, describe, expect, test, vi } from "vitest";
import { codeOf, errorOf } from "../../harness/expectations.js";
import { LEGACY, read, refusalOf, STANDARD } from "./programs.js";

afterEach(() => vi.restoreAllMocks());

/** A program with ▸ where its error belongs, as the program and that place. */
function unmark(marked: string): [string, string] {
  const lines = marked.slice(0, marked.indexOf("▸")).split("\n");
  return [`qubit[2] q; bit[2] c;\n${marked.replace("▸", "")}`, `${lines.length + 2}:${lines.at(-1).length + 1}`];
}

describe("reading refuses, by line and column,", () => {
  test.each([
    ["qasm-syntax", "h q[0]\n▸x q[1];"],
    ["qasm-syntax", "rx(1 + ▸) q;"],
    ["qasm-syntax", "if (true) { h q;▸"],
    ["qasm-syntax", "h q; ▸/* never closed"],
    ["qasm-syntax", "h q; ▸?"],
    ["qasm-syntax", "int ▸for;"],
    ["qasm-syntax", "▸OPENQASM 3;"],
    ["qasm-undeclared", "cx q[0], ▸r[1];"],
    ["qasm-undeclared", "▸hadamard q;"],
    ["qasm-undeclared", "▸constructor q;"],
    ["qasm-undeclared", "if (false) rx(▸theta) q;"],
    ["qasm-undeclared", "{ int n; } ▸n = 1;"],
    ["qasm-undeclared", "gate g a { cx a, ▸q[0]; }"],
    ["qasm-undeclared", "def f() -> bit { return ▸c[0]; }"],
    ["qasm-undeclared", "gate f a { ▸g a; } gate g a { f a; }"],
    ["qasm-recursive-gate", "gate g a { h a; ▸g a; }"],
    ["qasm-redeclared", "int ▸q;"],
    ["qasm-redeclared", "gate ▸h a { }"],
    ["qasm-redeclared", "gate g a, ▸a { }"],
    ["qasm-arity", "▸cx q[0];"],
    ["qasm-arity", "▸rx q[0];"],
    ["qasm-arity", "▸h;"],
    ["qasm-arity", "▸ctrl(2) @ x q[0], q[1];"],
    ["qasm-arity", "def f(int n) { } ▸f();"],
    ["qasm-type", "h ▸c;"],
    ["qasm-type", "rx(▸q) q;"],
    ["qasm-type", "h q[▸0.5];"],
    ["qasm-type", 'c = ▸"101";'],
    ["qasm-type", "const int n = 1; ▸n = 2;"],
    ["qasm-type", "int n = 1; qubit[▸n] r;"],
    ["qasm-type", "qubit[▸-1] r;"],
    ["qasm-type", "def f(readonly array[int, 1] a) { ▸a[0] = 1; }"],
    ["qasm-type", "switch (1) { case 1 { } case ▸1 { } }"],
    ["qasm-misplaced", "▸break;"],
    ["qasm-misplaced", "gate g a { ▸measure a; }"],
    ["qasm-misplaced", "if (true) { ▸qubit r; }"],
    ["index-out-of-range", "h ▸q[2];"],
    ["index-out-of-range", "h ▸q[0:2];"],
    ["index-out-of-range", "c[▸2] = 1;"],
    ["size-mismatch", "qubit[3] r; ▸cx q, r;"],
    ["size-mismatch", "▸measure q -> c[0];"],
    ["arithmetic-error", "int n = 1 ▸/ 0;"],
    ["qasm-include", '▸include "/etc/passwd";'],
    ["qasm-unsupported", "▸delay[10ns] q;"],
    ["qasm-unsupported", "▸duration d;"],
    ["qasm-unsupported", "rx(▸10ns) q;"],
    ["qasm-unsupported", "▸box[1us] { }"],
    ["qasm-unsupported", "▸cal { any text"],
    ["qasm-unsupported", "▸extern f(int) -> int;"],
    ["qasm-unsupported", "opaque g a; ▸g q;"],
    ["qasm-limit", "qubit[▸1000000000] r;"],
    ["qasm-limit", "h ▸$99999999999;"],
    ["qasm-limit", "int n = 9 ▸** 9 ** 9;"],
    ["qasm-limit", "int n = 1 ▸<< 1000000000;"],
    ["qasm-limit", "▸array[int, 60000, 60000] a;"],
  ])("with %s: %s", (code, marked) => {
    const [body, place] = unmark(marked);
    expect(refusalOf(() => read(body))).toBe(`${code} ${place}`);
  });

  test.each([
    ["brackets", `int n = ${"(".repeat(1e5)}1;`],
    ["signs", `int n = ${"-".repeat(1e5)}1;`],
    ["blocks", "{".repeat(1e5)],
    ["lists", `array[int, 1] a = ${"{".repeat(1e5)}`],
    ["a sum", `int n = 1${"+1".repeat(1e4)};`],
    ["modifiers", `qubit q; ${"inv @ ".repeat(1e4)} x q;`],
    ["registers", Array.from({ length: 100 }, (_, index) => `bit[65536] c${index};`).join("")],
    [
      "gates that double",
      `gate g0 a { x a; } ${Array.from({ length: 60 }, (_, k) => `gate g${k + 1} a { g${k} a; g${k} a; }`).join("")}`,
    ],
    [
      "gates that nest",
      `gate g0 a { x a; } ${Array.from({ length: 500 }, (_, k) => `gate g${k + 1} a { g${k} a; }`).join("")}`,
    ],
    [
      "subroutines that double",
      `def f0() { } ${Array.from({ length: 22 }, (_, k) => `def f${k + 1}() { f${k}(); f${k}(); }`).join("")}`,
    ],
    ["powers", `input int k; qubit q; ${"pow(k) @ ".repeat(40)} x q;`],
    ["characters", " ".repeat(2 ** 25)],
  ])("too much of %s", (_, body) => expect(codeOf(() => read(body))).toBe("qasm-limit"));
});

describe("running names the file's line and column", () => {
  test.each([
    ["repeated-qubit", "▸cx q[0], q[0];"],
    ["repeated-qubit", "gate g a, b { } ▸g q[1], q[n - 1];"],
    ["index-out-of-range", "h q;\nh ▸q[n];"],
    ["index-out-of-range", "for int i in [0:n] {\n  x ▸q[i];\n}"],
    ["invalid-range", "▸for int i in [2 ** 60 + n:2 ** 60 + n] x q;"],
    ["invalid-angle", "▸rx(1.0 / (n - 2)) q;"],
    ["arithmetic-error", "int m = 1 ▸/ (n - 2);"],
    ["arithmetic-error", "int m = 2 ▸** (1 - n);"],
  ])("with %s: %s", (code, marked) => {
    const [body, place] = unmark(marked);
    const program = fromQasm(`input int n; include "stdgates.inc";\n${body}`, { file: "my circuit.QASM" });
    for (const run of [program, jaspify(program, { backend: "interpreter", optimize: false })]) {
      expect(refusalOf(() => run(2))).toBe(`${code} ${place}`);
      expect(errorOf(() => run(2)).position.file).toBe("my circuit.QASM");
    }
  });
});

describe("includes", () => {
  const files = {
    "a.inc": 'include "b.inc"; gate a q { b q; }',
    "b.inc": "gate b q { x q; }",
    "bad.inc": "\ngate",
    "loop.inc": 'include "loop.inc";',
  };
  const options = { file: "main.qasm", resolveInclude: vi.fn((path) => files[path]) };

  test("come from the resolver, which is not asked for the standard files", () => {
    expect(read('include "a.inc"; qubit q; a q; bit c = measure q;', options)()).toEqual([1]);
    expect(options.resolveInclude.mock.calls).toEqual([
      ["a.inc", "main.qasm"],
      ["b.inc", "a.inc"],
    ]);
  });

  test("are refused if unknown or circular, and have their own positions", () => {
    for (const path of ["c.inc", "loop.inc"])
      expect(codeOf(() => read(`include "${path}";`, options))).toBe("qasm-include");
    expect(codeOf(() => read('{ include "b.inc"; }', options))).toBe("qasm-misplaced");
    expect(errorOf(() => read('include "bad.inc";', options)).position).toEqual({
      file: "bad.inc",
      line: 2,
      column: 5,
    });
  });
});

describe("warnings", () => {
  const warningsOf = (body) => {
    const warnings = [];
    read(body, { onWarning: ({ code, position }) => warnings.push(`${code} ${position.line}:${position.column}`) });
    return warnings;
  };

  test("tell of a quotient of integers that is used as a real number", () => {
    expect(warningsOf("qubit q; rx(1 / 2 * pi) q;")).toEqual(["integer-division 2:15"]);
    expect(warningsOf("qubit q; for int i in [0:3] rx(i / 4 * pi) q;")).toEqual(["integer-division 2:34"]);
    expect(warningsOf("const int n = 5; qubit[n / 2] q; rx(4 / 2 + pi / 2) q;")).toEqual([]);
  });

  test("tell of a pragma, but not of an annotation", () => {
    expect(warningsOf("pragma noise 0.1\n@label first\nqubit q;")).toEqual(["ignored-pragma 2:1"]);
  });

  test("tell of an empty file", () => {
    const onWarning = vi.fn();
    expect(fromQasm(new Uint8Array(), { onWarning })()).toEqual([]);
    expect(onWarning.mock.calls).toMatchObject([[{ code: "empty-program" }]]);
  });

  test("go to the terminal by default, once", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const program = fromQasm("float f = 3 / 5;");
    program();
    expect(warn.mock.calls).toEqual([[expect.stringContaining("<qasm>:1:13")]]);
  });
});

test("bad arguments and options are refused", () => {
  expect(codeOf(() => fromQasm(undefined))).toBe("invalid-argument");
  expect(codeOf(() => fromQasm("", { filename: "a" }))).toBe("unknown-option");
  expect(codeOf(() => fromQasm("OPENQASM 4;"))).toBe("qasm-unsupported");
});

test("names and paths never become code", () => {
  const body =
    "qubit __proto__; bit constructor; gate toString a { x a; } toString __proto__; constructor = measure __proto__;";
  expect(read(body, { file: '"); throw 1; // `${x}` */' })()).toEqual([1]);
});

const SEEDS = [
  `${LEGACY} qreg q[3]; creg c[3]; gate g(t) a, b { cu1(t / 2) a, b; h b; } g(pi^2) q[0], q[1]; barrier q;
   measure q[0] -> c[0]; if (c == 1) u3(1, 2, 3) q[2]; reset q[1]; measure q -> c;`,
  `${STANDARD} const int n = 3; qubit[n] q; bit[n] c = "010"; let a = q[0:1] ++ q[2]; angle[4] w = pi / 2; complex z = 2im;
   def f(qubit r, uint[2] k) -> bit { negctrl @ pow(k) @ gphase(0.5) r; if (k > 1 && true) return 0; return measure r; }
   for uint i in [0:n - 1] { c[i] = f(a[i], i); if (c[i]) continue; w <<= 1; inv @ rz(w * 2 + real(z)) q[{0, 2}]; }`,
  `${STANDARD} array[int[8], 2, 2] m = {{1, 2}, {3, 4}}; output int r; output float v; qubit q;
   def g(mutable array[int[8], #dim = 1] row) { row[0] += sizeof(row); } g(m[1]);
   while (r < 5) { h q; bit b = measure q; switch (m[b, 0] % 3) { case 1, 2 { r += 2 ** b; } default { break; } } }
   for int k in m[0] v = sqrt(float(~k & 7)) - popcount(rotl("01", r)); pow(v) @ sx q; end;`,
];

test("mutated text leads to a result or a KetraceError", () => {
  const tokensOf = (text) => text.match(/\w+|"[^"]*"|\S/gu);
  const vocabulary = [
    ...new Set(SEEDS.flatMap(tokensOf)),
    "0",
    "-1",
    "1e999",
    "65536",
    "9007199254740993",
    "$1",
    "/*",
    "\0",
    "++",
    "**",
  ];
  const edit = fc.tuple(fc.nat(1000), fc.nat(2), fc.nat(1000), fc.nat(3));
  let results = 0;
  const property = fc.property(
    fc.constantFrom(...SEEDS),
    fc.array(edit, { minLength: 1, maxLength: 2 }),
    (seed, edits) => {
      const tokens = seed.match(/\s*(?:[\w.]+|"[^"]*"|[-+*<>=&]+|\S)/gu);
      for (const [place, removed, choice, mode] of edits) {
        const at = place % tokens.length;
        // Most edits keep a token's kind, and so get past the parser.
        const kindOf = (token) => /^\s*(?:(\d)|(\w)|([-+*/%<>=&^|])|)/.exec(token).slice(1).findIndex(Boolean);
        const pool = mode === 0 ? vocabulary : vocabulary.filter((token) => kindOf(token) === kindOf(tokens[at]));
        tokens.splice(at, mode === 0 ? removed : 1, ` ${pool[choice % pool.length]} `);
      }
      try {
        const program = fromQasm(tokens.join(""), { onWarning: () => {} });
        makeJaspr(program)().run([], { seed: 1, timeoutMs: 200, maxMemoryBytes: 2 ** 20 });
        results++;
      } catch (error) {
        if (!(error instanceof KetraceError) || error.code === "invalid-ir") throw error;
      }
    },
  );
  for (const seed of SEEDS) fromQasm(seed)();
  fc.assert(property, { numRuns: 5 * fc.readConfigureGlobal().numRuns });
  expect(results).toBeGreaterThan(10);
});
