// Programs in native syntax, whose jumps leave flags and placeholders in the IR.

import { cry, h, measure, QuantumBool, QuantumFloat, reset, ry, x } from "ketrace";

function tilted(): QuantumFloat {
  const value = new QuantumFloat(2);
  ry(1.9, value.at(0));
  cry(1, value.at(0), value.at(1));
  return value;
}

export const NATIVE_CASES = {
  "a bounded loop with a break": {
    body() {
      const [flag, data] = [new QuantumBool(), new QuantumBool()];
      for (let tries = 0; tries < 4; tries++) {
        reset(flag);
        h(flag);
        ry(0.4 * tries, data);
        if (measure(flag)) break;
      }
      return [measure(data)];
    },
  },
  "a variable made anew in each iteration": {
    unbounded: true,
    body() {
      let value = tilted();
      while (!measure(value.at(0))) value = tilted();
      return [measure(value)];
    },
  },
  "a variable made anew in a do loop": {
    unbounded: true,
    body() {
      let value: QuantumFloat;
      let done: boolean;
      do {
        value = tilted();
        done = measure(value.at(0));
      } while (!done);
      return [measure(value)];
    },
  },
  "an early return of a variable": {
    body() {
      const pick = () => {
        if (measure(tilted().at(0))) return tilted();
        const other = new QuantumFloat(2);
        x(other.at(1));
        return other;
      };
      return [measure(pick())];
    },
  },
};
