import type { Cell, JumpStep, Plan, PlanStep } from "./steps.js";

const jumps = (step: PlanStep): step is JumpStep => ["jump", "unless", "count"].includes(step.kind);

/** Fills in what each merge point must compare, by backward data flow. Branches that differ only in other cells merge. */
export function markLiveCells({ steps, inputs, outputs }: Plan): void {
  const written = new Set([...inputs, ...steps.flatMap((step) => step.outputs)]);
  const targets = new Map<number, Set<Cell>>();
  for (const step of steps) if (jumps(step)) targets.set(step.target, new Set());

  for (let changed = true; changed;) {
    changed = false;
    let live = new Set(outputs);
    for (let index = steps.length - 1; index >= 0; index--) {
      const step = steps[index];
      if (step.kind === "jump") live = new Set();
      if (jumps(step)) for (const cell of targets.get(step.target)!) live.add(cell);
      for (const cell of step.outputs) live.delete(cell);
      for (const cell of step.inputs) live.add(cell);
      if (step.kind === "merge") step.live = [...live].filter((cell) => written.has(cell));
      if (live.size > (targets.get(index)?.size ?? Infinity)) {
        targets.set(index, new Set(live));
        changed = true;
      }
    }
  }
}
