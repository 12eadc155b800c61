// Programs with measurement feedback. Each is the one of the same name in `bench/peers`.

import { cp, cx, cz, h, jrange, mcx, measure, p, QuantumBool, QuantumFloat, QuantumVariable } from "ketrace";
import { reset, RUS, rx, ry, s, x, z } from "ketrace";
import { angle } from "./dense.js";

const ghzTrial = RUS(() => {
  const register = new QuantumFloat(5);
  h(register.at(0));
  for (let index = 1; index < 5; index++) cx(register.at(0), register.at(index));
  return [measure(register.at(0)), register];
});

export function ghz(): number {
  return measure(ghzTrial());
}

export function rus(): boolean {
  const data = new QuantumBool();
  const flags = new QuantumVariable(2);
  h(data);
  for (const _ of jrange(20)) {
    let outcome = 0;
    do {
      h(flags);
      mcx(flags, data);
      s(data);
      mcx(flags, data);
      z(data);
      h(flags);
      outcome = measure(flags);
      reset(flags);
    } while (outcome !== 0);
  }
  h(data);
  return measure(data);
}

export function iqpe(): number {
  const state = new QuantumBool();
  const probe = new QuantumBool();
  x(state);
  let phase = 0;
  for (const bit of jrange(12)) {
    h(probe);
    cp(((2 * Math.PI) / 3) * 2 ** (11 - bit), probe, state);
    p(-Math.PI * phase, probe);
    h(probe);
    phase = (phase + Number(measure(probe))) / 2;
    reset(probe);
  }
  return phase;
}

export function repetition(): boolean {
  const distance = 7;
  const data = new QuantumVariable(distance);
  const checks = new QuantumVariable(distance - 1);
  for (const _ of jrange(10)) {
    rx(0.9, data);
    const flipped = [false];
    let weight = 0;
    for (let index = 0; index < distance - 1; index++) {
      cx(data.at(index), checks.at(index));
      cx(data.at(index + 1), checks.at(index));
      flipped.push(flipped[index] !== measure(checks.at(index)));
      reset(checks.at(index));
      weight += Number(flipped[index + 1]);
    }
    for (let index = 0; index < distance; index++) if (flipped[index] !== weight > distance >> 1) x(data.at(index));
  }
  return measure(data.at(0));
}

/** Every outcome steers all later angles, so no two shots share work for long. */
export function walk(): number {
  const pair = new QuantumVariable(2);
  let drift = 0;
  for (const _ of jrange(1000)) {
    ry(1 + drift, pair);
    cx(pair.at(0), pair.at(1));
    drift = 0.9 * drift + Number(measure(pair.at(1)));
  }
  return drift;
}

export function monitored(width: number = 16): boolean {
  const register = new QuantumVariable(width);
  for (let layer = 0; layer < width; layer++) {
    for (let index = 0; index < width; index++) ry(angle(layer, index, 0), register.at(index));
    for (let index = layer % 2; index < width - 1; index += 2) cz(register.at(index), register.at(index + 1));
    if (measure(register.at(layer))) x(register.at((layer + 1) % width));
  }
  return measure(register.at(0));
}
