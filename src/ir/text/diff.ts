import { diffArrays } from "diff";

export interface DiffLine {
  readonly mark: " " | "-" | "+";
  readonly text: string;
}

/** Alignment is quadratic in the number of changes. Beyond this many, the whole text counts as replaced. */
const MAX_CHANGES = 4000;

/** Strings are matched too, so that nothing inside one is mistaken for a value. */
const TOKEN = /"(?:[^"\\]|\\.)*"|%s?\d+/g;

const shapeOf = (line: string): string => line.replace(TOKEN, (token) => (token[0] === "%" ? "%" : token)).trimStart();
const valuesOf = (line: string): string[] => (line.match(TOKEN) ?? []).filter((token) => /^%\d/.test(token));
export const opensRoutine = (line: string): boolean => line.startsWith("routine ");

/**
 * Merges the lines of two IR texts, taking unchanged lines from the second. Removing an op renumbers all later values,
 * so a consistent renumbering does not count as a change, while a different operand does.
 */
export function diffLines(beforeText: string, afterText: string): DiffLine[] {
  const [before, after] = [beforeText, afterText].map((text) => text.trimEnd().split("\n"));
  const parts = diffArrays(before.map(shapeOf), after.map(shapeOf), { maxEditLength: MAX_CHANGES }) ?? [
    { removed: true, added: false, count: before.length },
    { removed: false, added: true, count: after.length },
  ];
  const [forward, backward] = [new Map<string, string>(), new Map<string, string>()];
  const renames = (old: string, fresh: string): boolean => {
    if (forward.has(old) || backward.has(fresh)) return forward.get(old) === fresh;
    forward.set(old, fresh);
    backward.set(fresh, old);
    return true;
  };
  const lines: DiffLine[] = [];
  let [nextOld, nextFresh] = [0, 0];
  for (const { added, removed, count } of parts) {
    for (let step = 0; step < count; step++) {
      const old = added ? undefined : before[nextOld++];
      const fresh = removed ? undefined : after[nextFresh++];
      if (opensRoutine(old ?? fresh!)) for (const names of [forward, backward]) names.clear();
      const values = valuesOf(fresh ?? "");
      if (!added && !removed && valuesOf(old!).every((value, index) => renames(value, values[index]))) {
        lines.push({ mark: " ", text: fresh! });
        continue;
      }
      if (old !== undefined) lines.push({ mark: "-", text: old });
      if (fresh !== undefined) lines.push({ mark: "+", text: fresh });
    }
  }
  return lines;
}
