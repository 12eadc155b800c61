import fc from "fast-check";
import * as ketrace from "ketrace";
import {
  complex,
  conjugate,
  control,
  cx,
  h,
  invert,
  makeJaspr,
  math,
  measure,
  p,
  qache,
  QFT,
  QuantumBool,
} from "ketrace";
import { QuantumFloat, QuantumVariable, ry, rz, sdg, symbol, t, x } from "ketrace";
import { expect, test } from "vitest";
import { codeOf, expectDistribution, expectEntries } from "../../harness/expectations.js";
import { holding } from "../../harness/settings.js";

function stateOf(amplitudes, options?) {
  const qf = new QuantumFloat(Math.log2(amplitudes.length));
  qf.initState(amplitudes);
  return qf.qs.statevector(options);
}

test("a state is written in its variables' labels, in their order of creation", () => {
  const [a, b, c] = [3, 3, 4].map((size) => new QuantumFloat(size, -1));
  a.encode(2);
  b.initState(
    new Map([
      [0.5, 1],
      [3.5, complex(0, -1)],
    ]),
  );
  for (const value of [0.5, 3.5]) control([b, a], () => c.encode(value + 2), { ctrlState: 2 * value + 32 });
  const state = c.qs.statevector();
  expect(String(state)).toBe("√2/2 (|2⟩|0.5⟩|2.5⟩ - i|2⟩|3.5⟩|5.5⟩)");
  expect(state.toLatex()).toBe(
    String.raw`\frac{\sqrt{2}}{2} \left(|2\rangle|0.5\rangle|2.5\rangle - i|2\rangle|3.5\rangle|5.5\rangle\right)`,
  );
  const amplitude = (...labels) => state.amplitude(labels.map((label, index) => [[a, b, c][index], label]));
  expectEntries(
    [amplitude(2, 0.5, 2.5), amplitude(2, 3.5, 5.5), amplitude(2, 3.5, 4)],
    [Math.SQRT1_2, 0, 0, -Math.SQRT1_2, 0, 0],
  );
  expectEntries(state.toArray()[4 + 8 * 7 + 64 * 11], [0, -Math.SQRT1_2]);
  expectEntries(
    state.amplitude(
      new Map([
        [c, 2.5],
        [b, 0.5],
      ]),
    ),
    [Math.SQRT1_2, 0],
  );
  for (const pairs of [
    [[a, 2]],
    [
      [b, 0.5],
      [b, 0.5],
    ],
    [[new QuantumBool(), true]],
    [a, 2],
  ])
    expect(codeOf(() => state.amplitude(pairs))).toBe("invalid-argument");
});

test.each([
  [[1, 0], "|0⟩"],
  [[0, -1], "-|1⟩"],
  [[3, complex(0, -4)], "3/5|0⟩ - 4/5 i|1⟩"],
  [[0, 1, 2, 3], "√14/14|1⟩ + √14/7|2⟩ + 3√14/14|3⟩"],
  [[Math.SQRT2, complex(1, 1)], "√2/2 (|0⟩ + e^(i π/4)|1⟩)"],
  [[Math.cos(1), Math.sin(1)], "0.5403|0⟩ + 0.84147|1⟩"],
  [[complex(Math.cos(1), -Math.sin(1)), 0], "(0.5403 - 0.84147 i)|0⟩"],
])("%j is written %s", (amplitudes, text) => expect(String(stateOf(amplitudes))).toBe(text));

test("rounding and the number of kets can be chosen", () => {
  expect(String(stateOf([Math.cos(1), Math.sin(1)], { decimals: 2 }))).toBe("0.54|0⟩ + 0.84|1⟩");
  expect(stateOf([Math.cos(0.001), Math.sin(0.001)]).toString({ decimals: 2 })).toBe("1|0⟩");
  expect(stateOf([1, 1, 1, 1]).toString({ maxTerms: 2 })).toBe("1/2 (|0⟩ + |1⟩ + …)");
  expect(codeOf(() => stateOf([1, 0], { decimals: -1 }))).toBe("invalid-argument");
});

test("a state is a snapshot, and leaves out what has been freed", () => {
  const [qf, gone] = [holding(new QuantumFloat(2), 1), new QuantumBool()];
  cx(gone, qf.at(1));
  gone.delete();
  conjugate(
    () => qf.duplicate({ init: true }),
    (copy) => t(copy.at(0)),
  );
  const state = qf.qs.statevector();
  qf.extend(1, 0);
  expect([String(state), String(qf.qs.statevector())]).toEqual(["e^(i π/4)|1⟩", "e^(i π/4)|2⟩"]);
});

test("qubits that a function has left behind are a last ket", () => {
  const qb = new QuantumBool();
  h(qb);
  qache((inner) => cx(inner, new QuantumVariable(2).at(0)))(qb);
  expect(String(qb.qs.statevector())).toBe("√2/2 (|false⟩|0⟩ + |true⟩|1⟩)");
});

test("a wide state with few terms is read, and one of many terms is read in blocks", () => {
  const wide = holding(new QuantumFloat(200), 1n << 199n);
  h(wide.at(0));
  sdg(wide.at(0));
  expect(String(wide.qs.statevector())).toBe(`√2/2 (|${1n << 199n}⟩ - i|${(1n << 199n) + 1n}⟩)`);
  expect(codeOf(() => wide.qs.statevector().toArray())).toBe("state-too-large");

  const product = new QuantumFloat(18);
  [...product].forEach((qubit, place) => (h(qubit), p(2 ** place, qubit)));
  const state = product.qs.statevector();
  for (const label of [0, 77, 2 ** 16 + 5, 2 ** 18 - 1])
    expectEntries(state.amplitude([[product, label]]), [Math.cos(label) / 512, Math.sin(label) / 512], 1e-12);
});

test("labels stay text in LaTeX and SVG", () => {
  const qv = QuantumVariable.custom(["<b>&", String.raw`\x_{$}^%`]);
  h(qv);
  const state = qv.qs.statevector();
  expect(state.toLatex()).toContain(String.raw`|\text{\textbackslash{}x\_\{\$\}\textasciicircum{}\%}\rangle`);
  expect(state.toSvg()).not.toContain("<b>");
  expect(state.toSvg()).toContain("&lt;b&gt;&amp;");
});

test("a plot has a bar for each modulus, coloured by phase", () => {
  const bars = [
    ...stateOf([2, -2, 1, 0])
      .toSvg()
      .matchAll(/<rect[^>]* width="([\d.]+)"[^>]* fill="(hsl[^"]+)"[^>]*><title>/g),
  ];
  expect(bars.map(([, width]) => Number(width) / Number(bars[0][1]))).toEqual([1, 1, 0.5]);
  expect(bars.map(([, , colour]) => colour === bars[0][2])).toEqual([true, false, true]);
});

test("symbolic angles are kept, and subs agrees with the formula", () => {
  const [omega, phi] = [symbol("omega"), symbol("phi")];
  const qv = new QuantumVariable(1);
  ry(omega, qv);
  h(qv);
  p(math.neg(phi), qv);
  const state = qv.qs.statevector();
  x(qv);
  expect(String(state)).toBe("√2/2 ((cos(omega/2) + sin(omega/2))|0⟩ + e^(-i phi) (cos(omega/2) - sin(omega/2))|1⟩)");
  expect(state.toLatex()).toContain(String.raw`e^{-i \phi} \left(\cos\left(\frac{\omega}{2}\right) - \sin`);
  expect(String(state.subs({ omega: 0 }))).toBe("√2/2 (|0⟩ + e^(-i phi)|1⟩)");

  const [sum, difference] = [1, -1].map((sign) => (Math.cos(0.2) + sign * Math.sin(0.2)) / Math.SQRT2);
  for (const values of [
    { omega: 0.4, phi: 1 },
    new Map([
      [omega, 0.4],
      [phi, 1],
    ]),
    { [omega]: 0.4, [phi]: 1 },
  ]) {
    expectEntries(state.subs(values).toArray(), [sum, 0, difference * Math.cos(1), -difference * Math.sin(1)]);
    expectDistribution(qv.getMeasurement({ subs: values }), [
      ["1", sum ** 2],
      ["0", difference ** 2],
    ]);
  }
});

/** Evaluates a printed state, whose kets are integers. */
function evaluatePrinted(text, values, length) {
  const tokens = text.match(/\|\d+⟩|e\^|[a-z]+|\d+(?:\.\d+)?|\S/g);
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const amplitudeOf = (index) => {
    let at = 0;
    const atom = () => {
      const token = tokens[at++];
      if (token === "(") return [sum(), at++][0];
      if (token === "e^") return ((angle) => [Math.cos(angle), Math.sin(angle)])(atom()[1]);
      if (token === "√" || token in Math) return [Math[token === "√" ? "sqrt" : token](atom()[0]), 0];
      if (token.startsWith("|")) return [Number(token === `|${index}⟩`), 0];
      return token === "i" ? [0, 1] : [{ ...values, π: Math.PI }[token] ?? Number(token), 0];
    };
    const sum = () => {
      const total = [0, 0];
      while (at < tokens.length && tokens[at] !== ")") {
        let product = [tokens[at] === "-" ? -1 : 1, 0];
        if ("+-".includes(tokens[at])) at++;
        while (at < tokens.length && !"+-)".includes(tokens[at]))
          product = times(product, tokens[at] === "/" ? (at++, [1 / atom()[0], 0]) : atom());
        product.forEach((part, which) => (total[which] += part));
      }
      return total;
    };
    return sum();
  };
  return Array.from({ length }, (_, index) => amplitudeOf(index));
}

test("a printed formula, subs and a numeric run agree", () => {
  const angle = fc.constantFrom(
    (a) => a,
    (_, b) => math.div(b, -3),
    (a, b) => math.add(math.sub(a, b), 0.5),
    (a, b) => math.mul(a, math.sin(b)),
    () => 0.7,
  );
  const wrappers = [
    (body) => body(),
    invert,
    (body, qf) => control(qf.at(2), body, { ctrlState: 0 }),
    (body, qf) => (QFT(qf), body()),
  ];
  const step = fc.tuple(
    fc.constantFrom("rx", "ry", "rz", "p", "u3", "rxx", "ryy", "rzz", "crx"),
    angle,
    fc.nat(1),
    fc.constantFrom(...wrappers),
  );
  const property = fc.property(fc.array(step, { maxLength: 4 }), (steps) => {
    const run = (a, b) => {
      const qf = new QuantumFloat(3);
      h(qf.at(2));
      for (const [gate, angleOf, target, wrap] of steps) {
        const angles = gate === "u3" ? [angleOf(a, b), b, 0.3] : [angleOf(a, b)];
        const qubits = [target, 1 - target].slice(0, gate.length === 3 ? 2 : 1).map((place) => qf.at(place));
        wrap(() => ketrace[gate](...angles, ...qubits), qf);
      }
      return qf.qs.statevector({ decimals: 14 });
    };
    const [values, symbolic] = [{ a: 0.37, b: -1.9 }, run(symbol("a"), symbol("b"))];
    const expected = run(values.a, values.b).toArray();
    expectEntries(symbolic.subs(values).toArray(), expected);
    expectEntries(evaluatePrinted(String(symbolic), values, 8), expected);
  });
  fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 20) });
});

test("symbols pass through cached functions and phase functions, and cancel", () => {
  const theta = symbol("theta");
  const qf = new QuantumFloat(1);
  const turn = qache((inner, angle) => (ry(angle, inner), rz(theta, inner)));
  turn(qf, math.mul(2, theta));
  invert(() => turn(qf, math.add(theta, theta)));
  expect(String(qf.qs.statevector())).toBe("|0⟩");
  h(qf);
  qf.appPhaseFunction((label) => math.mul(label, theta));
  expect(String(qf.qs.statevector())).toBe("√2/2 (|0⟩ + e^(i theta)|1⟩)");
});

test("a symbol with no value is refused wherever a number is needed, and nothing is lost", () => {
  const theta = symbol("theta");
  const qb = new QuantumBool();
  ry(theta, qb);
  const state = qb.qs.statevector();
  for (const use of [
    () => measure(qb),
    () => qb.getMeasurement({ subs: { thetta: 1 } }),
    () => state.toArray(),
    () => state.toSvg(),
  ])
    expect(codeOf(use)).toBe("unbound-symbol");
  expect(codeOf(() => qache((inner, angle) => (ry(angle, inner), 2 * angle))(new QuantumBool(), theta))).toBe(
    "unbound-symbol",
  );
  expect(codeOf(() => state.subs({ theta: NaN }))).toBe("invalid-argument");
  expect(codeOf(makeJaspr(() => ry(theta, new QuantumBool())))).toBe("untraced-capture");
  expect(String(qb.qs.statevector())).toBe("cos(theta/2)|false⟩ + sin(theta/2)|true⟩");
});
