import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readPages } from "../../src/cli/commands/static-server.js";
import { BELL, BELL_ROWS, root, usePlayground } from "./harness.js";

const site = usePlayground();
const stored = JSON.parse(readFileSync(join(root, "test/playground/fixtures/link-version-1.json"), "utf8"));

test("a link's program is shown, and runs only when asked", async () => {
  const app = await site.visit(stored.fragment);
  // The placeholder comes from the compiler, so by now a run could have started.
  await expect.poll(() => app.page.locator("#args").getAttribute("placeholder")).toBe("size");
  expect(await app.text("#editor")).toContain("// |+⟩ on every qubit 🎲");
  expect(await app.text("#notice")).toContain("has not run");
  for (const tab of ["Counts", "Histogram"]) expect(await app.open(tab)).toContain("Nothing has run yet");
  expect(app.page.workers()).toHaveLength(1);

  await app.press("Run");
  await app.settled();
  const rows = await app.rows();
  expect(rows.map(([outcome]) => outcome)).toEqual(["0", "1", "2", "3"]);
  expect(rows.reduce((sum, [, count]) => sum + Number(count), 0)).toBe(1000);
});

test("Share makes a link that opens, also in a page that is open already, and no draft is lost or run", async () => {
  const author = await site.visit("", { permissions: ["clipboard-read", "clipboard-write"] });
  await author.type(BELL, { args: "3" });
  await author.press("Share");
  await expect.poll(() => author.text("#notice")).toBe("The link is copied.");
  const link = await author.page.evaluate(() => navigator.clipboard.readText());

  const reader = await site.visit();
  await reader.run("console.log('my draft');");
  await reader.page.goto(link);
  await expect.poll(() => reader.text("#editor")).toContain("function bell");
  expect([await reader.page.locator("#args").inputValue(), await reader.settled()]).toEqual(["3", "Ready"]);
  await reader.page.goto(site.url);
  await expect.poll(() => reader.text("#editor")).toContain("my draft");
  expect(await reader.settled()).toBe("Ready");
});

test("a damaged link is said to be so, and the page still works", async () => {
  const app = await site.visit(stored.fragment.slice(0, -9));
  await expect.poll(() => app.text("#notice")).toContain("damaged or cut short");
  await app.run(BELL);
  expect(await app.rows()).toEqual(BELL_ROWS);
});

test("it works under a sub-path of a bare host, which a program cannot reach", async () => {
  const pages = readPages(join(root, "dist/playground"));
  const requests: string[] = [];
  const host = createServer(({ url }, response) => {
    requests.push(url);
    const page = pages.get(url.replace(/^\/some\/where(?=\/)|.*/, ""));
    response.writeHead(200, { "Content-Type": page?.type ?? "text/javascript" }).end(page?.body);
  }).on("upgrade", ({ url }, socket) => requests.push(url) && socket.destroy());
  onTestFinished(() => void host.close());
  await once(host.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${host.address().port}`;

  const app = await site.visit(`${origin}/some/where/`);
  const files = ["", "compiler.js", "page.js", "runner.js", "style.css"].map((name) => `/some/where/${name}`);
  expect(requests.splice(0).sort()).toEqual(files);
  await app.run(`const url = "${origin}/leak";
    const ends = (source) => new Promise((resolve, reject) => Object.assign(source, {
      onopen: resolve,
      onmessage: ({ data }) => (data ? resolve() : reject()),
      onerror: reject,
    }));
    const inner = \`fetch("\${url}").then(() => postMessage(true), () => postMessage(false))\`;
    const ways = [
      () => fetch(url),
      () => import(url),
      () => importScripts(url),
      () => { const request = new XMLHttpRequest(); request.open("GET", url, false); request.send(); },
      () => ends(new WebSocket(url.replace("http", "ws"))),
      () => ends(new EventSource(url)),
      () => new FontFace("a", \`url(\${url})\`).load(),
      () => caches.open("a").then((cache) => cache.add(url)),
      () => ends(new Worker(url)),
      () => ends(new Worker(URL.createObjectURL(new Blob([inner])))),
    ];
    const results = await Promise.allSettled(ways.map(async (way) => way()));
    console.log(results.filter(({ status }) => status === "rejected").length, "refused");`);
  expect(await app.text("#panel")).toBe("10 refused");
  expect(requests).toEqual([]);
});
