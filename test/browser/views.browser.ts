import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BELL, BELL_ROWS, command, root, usePlayground } from "./harness.js";

const site = usePlayground();

test("a first visit shows a result, and every example in the menu runs", async () => {
  const app = await site.visit();
  // Tosses until heads, up to six.
  expect((await app.rows()).map(([, weight]) => Number(weight))).toEqual([1, 2, 3, 4, 5, 5].map((k) => 2 ** -k));
  const names = await app.page.locator("#examples option:enabled").allInnerTexts();
  expect(names).toEqual(expect.arrayContaining(["ghz.ts", "h2-vqe.ts", "sha256.ts"]));
  for (const name of names) {
    await app.page.getByLabel("Examples").selectOption(name);
    expect([name, await app.settled(), await app.text("#problem")]).toEqual([name, expect.stringMatching(/^Done/), ""]);
  }
});

test("every tab shows the program", async () => {
  const app = await site.visit();
  await app.run(BELL, { args: "1 + 2" });
  expect(await app.rows()).toEqual([BELL_ROWS[0], ["7", "0.500000"]]);

  await app.open("Circuit");
  await expect.poll(() => app.page.locator("#panel img").evaluate((image) => image.naturalWidth)).toBeGreaterThan(100);
  expect(decodeURIComponent(await app.page.locator("#panel img").getAttribute("src"))).toContain("pair");
  expect(await app.open("Rewritten")).toContain('from "ketrace/internal"');
  expect(await app.open("IR")).toContain("gate.h");
  expect(await app.open("JavaScript")).toContain("function run(");
  expect(await app.open("Counts")).toMatch(/Qubits\s+3\s+Depth\s+3/);
  expect(Object.fromEntries(await app.rows())).toEqual({ cx: "2", h: "1" });
  expect(await app.open("Exports")).toContain("OPENQASM 3");
  expect(await app.open("Exports", "QIR")).toContain("__quantum__qis__h__body");
  await app.open("Exports", "OpenQASM 2");
  const [download] = await Promise.all([app.page.waitForEvent("download"), app.press("Save")]);
  const saved = readFileSync(await download.path(), "utf8");
  expect(saved).toMatch(/^OPENQASM 2/);

  await app.open("Histogram");
  await app.run(saved);
  expect(await app.rows()).toEqual([
    ["[0]", "0.500000"],
    ["[7]", "0.500000"],
  ]);
});

test("the diff of a pass shows what it removed", async () => {
  const app = await site.visit();
  await app.run(BELL.replace("return pair", "h(pair.at(1));\nh(pair.at(1));\nreturn pair"));
  await app.open("IR", "cancel-gates");
  const removed = await app.page.locator("#panel .line-removed").allInnerTexts();
  expect(removed).toEqual([expect.stringContaining("gate.h"), expect.stringContaining("gate.h")]);
  expect((await app.open("IR", "Plain")).match(/gate\.h/g)).toHaveLength(1);
});

test("a repeat-until-success loop is counted with the outcome that ends it", async () => {
  const app = await site.visit();
  await app.run(readFileSync(join(root, "examples/ghz.ts"), "utf8"), { args: "7" });
  expect(await app.open("Counts")).toContain("gave 1. With 0, a loop never ends.");
  expect(await app.rows()).toContainEqual(["cx", "6"]);
});

test("shots with a seed give the counts that the command returns", async () => {
  const app = await site.visit();
  const file = join(root, "examples/retry.ts");
  await app.run(readFileSync(file, "utf8"), { args: "4", shots: "999", seed: "7" });
  const args = [command, "run", file, "4", "--shots", "999", "--seed", "7", "--json"];
  const expected = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
  expect((await app.rows()).map((row) => row.map(Number))).toEqual(expected.sort(([a], [b]) => a - b));
});

test("a script can import every entry point, and its output is shown", async () => {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const entries = Object.keys(exports).filter((path) => !/register|plugin|jest|package/.test(path));
  const app = await site.visit();
  await app.run(`import { QuantumFloat, x } from "ketrace";
    ${entries.map((path) => `if (Object.keys(await import("ketrace${path.slice(1)}")).length === 0) throw 0;`).join("\n")}
    const value = new QuantumFloat(2);
    x(value);
    console.log(value.getMeasurement(), value.constructor.name, [5n]);`);
  expect(await app.text("#panel")).toBe("{3: 1} QuantumFloat [ 5n ]");
  await app.run(BELL);
  expect(await app.rows()).toEqual(BELL_ROWS);
});

test("a dense state is simulated in the browser", async () => {
  const app = await site.visit();
  await app.run(`import { barrier, cx, invert, QuantumFloat, ry, x } from "ketrace";
    export default () => {
      const q = new QuantumFloat(18);
      const mix = () => { for (let i = 0; i < 36; i++) { ry(1 + i, q.at(i % 18)); cx(q.at(i % 18), q.at((i + 1) % 18)); } };
      x(q.at(17));
      mix();
      barrier(q);
      invert(mix);
      return q;
    };`);
  expect((await app.rows())[0]).toEqual([String(2 ** 17), "1.000000"]);
  // The passes have not cancelled the circuit.
  await app.open("Counts");
  expect(await app.rows()).toContainEqual(["cx", "72"]);
});

test("it works by keyboard alone", async () => {
  const app = await site.visit();
  const { keyboard } = app.page;
  const focused = () => app.page.evaluate(() => document.activeElement.id || document.activeElement.ariaLabel);
  await app.type(BELL);
  await app.page.getByLabel("Examples").focus();
  const order = [];
  while (order.at(-1) !== "tab-histogram" && order.length < 20) {
    await keyboard.press("Tab");
    order.push(await focused());
    if (order.at(-1) === "Program") await keyboard.press("ControlOrMeta+Enter");
  }
  expect(order.join(" ")).toBe("share theme Program args shots seed run stop tab-histogram");
  expect(await app.settled()).toMatch(/^Done/);
  expect(await app.rows()).toEqual(BELL_ROWS);
  await keyboard.press("ArrowLeft");
  expect(await app.page.getByRole("tab", { selected: true }).innerText()).toBe("Console");
  expect(await focused()).toBe("tab-console");
});

test("it follows the system's theme, keeps the reader's, and fits a narrow screen", async () => {
  const app = await site.visit("", { colorScheme: "dark", viewport: { width: 340, height: 700 } });
  const isDark = () => app.page.evaluate(() => /^rgb\(\d\d?,/.test(getComputedStyle(document.body).backgroundColor));
  expect(await isDark()).toBe(true);
  for (const tab of await app.page.getByRole("tab").allInnerTexts()) {
    await app.open(tab);
    const rightEdges = (all) => all.map((control) => control.getBoundingClientRect().right);
    expect(Math.max(...(await app.page.locator("button, select, .pane").evaluateAll(rightEdges)))).toBeLessThan(340);
  }
  await app.press("Dark theme");
  await app.page.reload();
  expect(await isDark()).toBe(false);
});
