import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { readPages, servePages } from "../../src/cli/commands/static-server.js";

const home = mkdtempSync(join(tmpdir(), "playground-"));
let server;

beforeAll(async () => {
  mkdirSync(join(home, "site", "inner"), { recursive: true });
  for (const name of ["site/index.html", "site/page.js", "site/.env", "site/inner/deep.txt", "private.txt"]) {
    writeFileSync(join(home, name), name);
  }
  symlinkSync(join(home, "private.txt"), join(home, "site", "link.txt"));
  server = await servePages(readPages(join(home, "site")), 0);
});

afterAll(() => {
  server.close();
  rmSync(home, { recursive: true });
});

/** Sends the path as it is, where `fetch` would tidy it. */
function ask(path: string, method = "GET") {
  return new Promise((resolve, reject) =>
    request({ host: "127.0.0.1", port: server.address().port, path, method, agent: false }, async (response) =>
      resolve({ status: response.statusCode, type: response.headers["content-type"], body: await text(response) }),
    )
      .on("error", reject)
      .end(),
  );
}

test("it listens on loopback only", () => {
  expect(server.address().address).toBe("127.0.0.1");
});

test("it serves its files with their types", async () => {
  expect(await ask("/")).toEqual({ status: 200, type: "text/html; charset=utf-8", body: "site/index.html" });
  expect(await ask("/page.js?1")).toEqual({
    status: 200,
    type: "text/javascript; charset=utf-8",
    body: "site/page.js",
  });
  expect(await ask("/page.js", "HEAD")).toMatchObject({ status: 200, body: "" });
});

test.each([
  "/../private.txt",
  "/%2e%2e/private.txt",
  "/..%2fprivate.txt",
  "/..\\private.txt",
  encodeURI(`/${join(home, "private.txt")}`),
  "/link.txt",
  "/inner",
  "/inner/deep.txt",
  "/.env",
  "/page.js%00",
  "/%",
  "/constructor",
])("it serves nothing else: case %#", async (path) => {
  expect(await ask(path)).toMatchObject({
    status: 404,
    body: "Not found\n",
  });
});

test.each(["POST", "PUT", "DELETE"])("it refuses %s", async (method) => {
  expect(await ask("/page.js", method)).toMatchObject({ status: 405 });
});
