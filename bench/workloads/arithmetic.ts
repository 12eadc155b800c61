// Arithmetic, with the programs of `bench/peers/peer_qrisp.py`.

import { booleanSimulation, control, countOps, h, jrange, measure, measureBigInt, QFT } from "ketrace";
import { QuantumFloat, QuantumModulus, terminalSampling, x } from "ketrace";

function uniformProduct(bits: number): QuantumFloat {
  const [a, b] = [new QuantumFloat(bits), new QuantumFloat(bits)];
  h([a, b]);
  return a.mul(b);
}

function orderPhases(base: bigint, modulus: bigint): QuantumFloat {
  const value = new QuantumModulus(modulus, { adder: "gidney" });
  x(value.at(0));
  const exponent = new QuantumFloat(2 * value.size);
  h(exponent);
  let factor = base;
  for (const place of jrange(exponent.size)) {
    control(exponent.at(place), () => value.imul(factor));
    factor = (factor * factor) % modulus;
  }
  return QFT(exponent, { inverse: true });
}

function sumOfProducts(iterations: number): number {
  const [a, b, total] = [new QuantumFloat(10), new QuantumFloat(10), new QuantumFloat(30)];
  a.encode(532);
  b.encode(233);
  for (const _ of jrange(iterations)) {
    const product = a.mul(b);
    total.iadd(product);
    product.uncompute();
  }
  return measure(total);
}

/** An odd modulus of this many bits, with the leading bits of a power of 3, which are as good as random. */
function modulusOf(bits: number): bigint {
  return BigInt(`0b${(3n ** BigInt(bits)).toString(2).slice(0, bits)}`) | 1n;
}

function totalOf(counts: Readonly<Record<string, number | bigint>>): number {
  return Object.values(counts).reduce((total: number, count) => total + Number(count), 0);
}

export const ARITHMETIC_WORKLOADS: Record<string, (size: number) => () => number> = {
  multiply(bits) {
    const product = terminalSampling(uniformProduct);
    return () => product(bits).get(0);
  },
  order(modulus) {
    const phases = terminalSampling(orderPhases);
    return () => phases(2n, BigInt(modulus)).get(0);
  },
  accumulate(iterations) {
    const total = booleanSimulation(sumOfProducts);
    return () => total(iterations);
  },
  "accumulate-gates"(iterations) {
    const total = booleanSimulation(sumOfProducts, { emulate: false });
    return () => total(iterations);
  },
  count(bits) {
    const gates = countOps((size: number) => measureBigInt(new QuantumFloat(size).mul(new QuantumFloat(size))));
    return () => totalOf(gates(bits));
  },
  "count-order"(bits) {
    const gates = countOps((base: bigint, modulus: bigint) => measureBigInt(orderPhases(base, modulus)));
    return () => totalOf(gates(2n, modulusOf(bits)));
  },
};
