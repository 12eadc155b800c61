import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import ketrace from "./src/plugin.js";

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** These replace modules, so each needs a copy of the library to itself. */
const MOCKING = ["test/cli/output/output.test.ts", "test/laws/new-gate.test.ts"];

export default defineConfig({
  plugins: [ketrace.vite()],
  resolve: {
    alias: [
      { find: /^ketrace$/, replacement: source("index.ts") },
      { find: /^ketrace\/(\w+)$/, replacement: source("$1.ts") },
    ],
  },
  test: {
    setupFiles: ["test/setup.ts"],
    testTimeout: 120_000,
    maxWorkers: "100%",
    // Loading the library afresh for each file would take longer than the tests do.
    projects: [
      { extends: true, test: { name: "shared", include: ["test/**/*.test.ts"], exclude: MOCKING, isolate: false } },
      { extends: true, test: { name: "isolated", include: MOCKING } },
    ],
  },
});
