// The time from process start to a first result, in a project of many modules of which a trace enters one.

import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runScript, type Measurement } from "./processes.js";

const MODULES = 200;
const ROUNDS = 15;

/** Ordinary code of some fifty lines, which does not import ketrace. */
const moduleText = (index: number): string => `
export interface Entry { readonly name: string; readonly weight: number }

export class Table {
  private readonly entries = new Map<string, Entry>();

  add(name: string, weight = ${index}): this {
    if (name === "" || weight < 0) throw new RangeError(\`bad entry \${name}\`);
    this.entries.set(name, { name, weight });
    return this;
  }

  get total(): number {
    let total = 0;
    for (const { weight } of this.entries.values()) total += weight;
    return total;
  }

  heaviest(count: number): string[] {
    return [...this.entries.values()]
      .sort((left, right) => right.weight - left.weight)
      .slice(0, count)
      .map((entry) => entry.name);
  }
}

export function search(values: readonly number[], wanted: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low <= high) {
    const middle = (low + high) >> 1;
    if (values[middle] === wanted) return middle;
    if (values[middle] < wanted) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

export function parse(text: string): Table {
  const table = new Table();
  for (const line of text.split("\\n")) {
    const [name, weight] = line.split("=");
    if (weight !== undefined) table.add(name.trim(), Number(weight));
  }
  return table;
}

export const shifted = (value: number): number => value + ${index};
`;

const indices = Array.from({ length: MODULES }, (_, index) => index);

const MAIN = `import { jaspify, measure, QuantumFloat } from "ketrace";
${indices.map((index) => `import * as module${index} from "./parts/${index}.js";`).join("\n")}
const parts = [${indices.map((index) => `module${index}`).join(", ")}];
const check = jaspify(() => {
  const register = new QuantumFloat(8);
  register.encode(parts[30].shifted(1));
  return measure(register);
})();
console.log(JSON.stringify({ check }));
`;

/** Writes the project, with the copy of ketrace in `library`, and returns its main file. */
export function writeProject(folder: string, library: string, exclude: readonly string[]): string {
  for (const name of ["parts", "node_modules"]) mkdirSync(join(folder, name), { recursive: true });
  symlinkSync(library, join(folder, "node_modules", "ketrace"), "junction");
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module", ketrace: { exclude } }));
  writeFileSync(join(folder, "tsconfig.json"), '{ "compilerOptions": { "target": "es2022" } }');
  for (const index of indices) writeFileSync(join(folder, "parts", `${index}.ts`), moduleText(index));
  writeFileSync(join(folder, "main.ts"), MAIN);
  return join(folder, "main.ts");
}

/** The median runs with every module rewritten, and with the 200 only translated. The two take turns. */
export function measureProjectStartup(): Measurement[] {
  const home = mkdtempSync(join(tmpdir(), "ketrace-bench-"));
  try {
    const library = fileURLToPath(new URL("..", import.meta.url));
    const mains = [[], ["parts"]].map((exclude, index) => writeProject(join(home, String(index)), library, exclude));
    // The first round fills the cache.
    const [, ...rounds] = Array.from({ length: 1 + ROUNDS }, () => mains.map((main) => runScript(main)));
    return mains.map((_, index) => rounds.map((round) => round[index]).sort((a, b) => a.wall - b.wall)[ROUNDS >> 1]);
  } finally {
    rmSync(home, { recursive: true });
  }
}
