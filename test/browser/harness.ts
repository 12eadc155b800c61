import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const command = join(root, "dist/cli/main.js");

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (found === undefined) throw new Error("install chromium, or give its path in CHROMIUM");
  return found;
}

/** The page, as a reader handles it. */
class Playground {
  constructor(readonly page: Page) {}

  text = (selector: string) => this.page.locator(selector).innerText();
  press = (name: string) => this.page.getByRole("button", { name, exact: true }).click();

  /** Returns the status line once no work is left. */
  async settled(): Promise<string> {
    // The page draws in a timer of its own, which this one follows.
    await this.page.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
    await this.page.locator('#status:not([data-state="busy"])').waitFor();
    return this.text("#status");
  }

  async type(source: string, inputs = {}): Promise<void> {
    await this.page.getByRole("textbox", { name: "Program" }).focus();
    await this.page.keyboard.press("ControlOrMeta+A");
    await this.page.keyboard.insertText(source);
    for (const [id, value] of Object.entries({ args: "", shots: "", seed: "", ...inputs })) {
      await this.page.locator(`#${id}`).fill(value);
    }
  }

  async run(source: string, inputs = {}): Promise<string> {
    await this.type(source, inputs);
    await this.press("Run");
    return this.settled();
  }

  /** Opens a tab, and returns its text. */
  async open(tab: string, ...choices: string[]): Promise<string> {
    await this.page.getByRole("tab", { name: new RegExp(`^${tab}`) }).click();
    await this.settled();
    for (const name of choices) await this.page.getByRole("radio", { name }).check();
    await this.settled();
    return this.text("#panel");
  }

  /** The labels and values of the bars. */
  rows(): Promise<string[][]> {
    const cellsOf = (rows) => rows.map(({ cells }) => [cells[0].textContent, cells[2].textContent]);
    return this.page.locator("#panel tbody tr").evaluateAll(cellsOf);
  }

  markedLines(): Promise<string[]> {
    return this.page.locator("#editor .cm-line:has(.cm-lintRange-error, .cm-lintPoint-error)").allInnerTexts();
  }
}

/** Starts the built command and a browser for the tests of a file. No test may leave an error on its page. */
export function usePlayground() {
  let server, browser;
  const errors: Error[] = [];
  const site = {
    url: "",
    /** A first visit, to a fragment or to a whole address. */
    async visit(address = "", options = {}): Promise<Playground> {
      const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
      context.setDefaultTimeout(60_000);
      const page = await context.newPage();
      page.on("pageerror", (error) => errors.push(error));
      await page.goto(new URL(address, site.url).href);
      const playground = new Playground(page);
      await playground.settled();
      return playground;
    },
  };
  beforeAll(async () => {
    server = spawn(process.execPath, [command, "playground", "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
    site.url = /http\S+/.exec(String(await once(server.stdout, "data")))![0];
    browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(errors.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    server?.kill();
    await browser?.close();
  });
  return site;
}

export const BELL = `import { cx, h, QuantumFloat } from "ketrace";
export default function bell(size: number = 2) {
  const pair = new QuantumFloat(size);
  h(pair.at(0));
  for (let i = 1; i < size; i++) cx(pair.at(0), pair.at(i));
  return pair;
}`;

export const BELL_ROWS = [
  ["0", "0.500000"],
  ["3", "0.500000"],
];
