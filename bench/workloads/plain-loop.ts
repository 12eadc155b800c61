"use ketrace";

// The same ordinary code twice in one module: once rewritten, and once left alone.

function rewritten(iterations: number): number {
  const step = (value: number, index: number): number => (value * 31 + index) % 1_000_003;
  let value = 0;
  for (let index = 0; index < iterations; index++) {
    if (index % 3 === 0) continue;
    value = step(value, index);
  }
  return value;
}

function untouched(iterations: number): number {
  "use no ketrace";
  const step = (value: number, index: number): number => (value * 31 + index) % 1_000_003;
  let value = 0;
  for (let index = 0; index < iterations; index++) {
    if (index % 3 === 0) continue;
    value = step(value, index);
  }
  return value;
}

const PASSES = 20_000_000;
const ROUNDS = 5;

interface PlainLoopTimes {
  readonly rewrittenSeconds: number;
  readonly untouchedSeconds: number;
}

/** Times a numeric loop with a call in each iteration. The two take turns, and each counts its best round. */
export function measurePlainLoop(): PlainLoopTimes {
  if (!String(rewritten).includes("ketrace:staged")) throw new Error("run this with node --import ketrace/register");
  const best = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    const [one, other] = [rewritten, untouched].map((loop, side) => {
      const start = performance.now();
      const result = loop(PASSES);
      best[side] = Math.min(best[side], (performance.now() - start) / 1000);
      return result;
    });
    if (one !== other) throw new Error(`the rewritten loop gives ${one}, and the original ${other}`);
  }
  return { rewrittenSeconds: best[0], untouchedSeconds: best[1] };
}
