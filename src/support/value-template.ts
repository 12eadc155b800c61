/**
 * The shape of a JavaScript value, as JSON in which the number `i` is a *slot* for item `i` of a flat list. So
 * `[[0, 1], "mode"]` and the list `[true, false]` make `[[true, false], "mode"]`.
 */
export type ValueTemplate =
  number | string | null | readonly ValueTemplate[] | { readonly [key: string]: ValueTemplate };

/** The parts of a template's text that are neither arrays nor objects, in order, or undefined if it is not JSON. */
export function leavesOfTemplate(text: string): unknown[] | undefined {
  const leaves: unknown[] = [];
  try {
    JSON.parse(text, (_, part: unknown) => (typeof part === "object" && part !== null ? part : leaves.push(part)));
  } catch {
    return undefined;
  }
  return leaves;
}

/** Whether some leaves use each of `count` slots once. */
export function fillsSlots(leaves: readonly unknown[], count: number): boolean {
  const slots = leaves.filter((leaf) => typeof leaf === "number").sort((left, right) => left - right);
  return slots.length === count && slots.every((slot, index) => slot === index);
}

/** Builds the value, in new arrays and objects. */
export function fillTemplate(template: ValueTemplate, itemAt: (slot: number) => unknown): unknown {
  if (typeof template === "number") return itemAt(template);
  if (typeof template !== "object" || template === null) return template;
  if (Array.isArray(template)) return template.map((part: ValueTemplate) => fillTemplate(part, itemAt));
  return Object.fromEntries(Object.entries(template).map(([key, part]) => [key, fillTemplate(part, itemAt)]));
}
