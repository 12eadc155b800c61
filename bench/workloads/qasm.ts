import { expectationValue, fromQasm } from "ketrace";

const QUBITS = 10;

/** A fixed stream of numbers in [0, 1), from Park and Miller's generator. */
function createStream(): () => number {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/**
 * An OpenQASM 2 file of about this many gates: a random circuit, a barrier that keeps the passes from cancelling it,
 * its inverse, and a last rotation. So the mean of its register is sin²(1/2) = 0.2298… at any size.
 */
function qasmText(gates: number): string {
  const draw = createStream();
  const pick = (count: number): number => Math.floor(draw() * count);
  const pairs = Array.from({ length: gates >> 1 }, (): [string, string] => {
    const first = pick(QUBITS);
    const [one, two] = [`q[${first}];`, `q[${first}],q[${(first + 1 + pick(QUBITS - 1)) % QUBITS}];`];
    const angle = draw().toFixed(8);
    const choices: [string, string][] = [
      [`h ${one}`, `h ${one}`],
      [`t ${one}`, `tdg ${one}`],
      [`rz(pi*${angle}) ${one}`, `rz(-pi*${angle}) ${one}`],
      [`u3(${angle},0,pi/4) ${one}`, `u3(-${angle},-pi/4,0) ${one}`],
      [`cx ${two}`, `cx ${two}`],
      [`cx ${two}`, `cx ${two}`],
    ];
    return choices[pick(choices.length)];
  });
  return [
    `OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[${QUBITS}];\ncreg c[${QUBITS}];`,
    ...pairs.map(([forward]) => forward),
    "barrier q;",
    ...pairs.map(([, backward]) => backward).reverse(),
    "ry(1) q[0];\nmeasure q -> c;\n",
  ].join("\n");
}

/** Reads, traces, optimises and runs a file of this many gates, and returns the exact mean of its register. */
export function qasmFile(gates: number): number {
  return expectationValue(fromQasm<[number]>(qasmText(gates)))()[0];
}
