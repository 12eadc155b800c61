import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { extname, join } from "node:path";
import { KetraceError } from "../../support/errors.js";

export const LOOPBACK = "127.0.0.1";

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".txt": "text/plain",
};

const HEADERS = {
  "Cache-Control": "no-cache",
  "X-Content-Type-Options": "nosniff",
  // This directive has no effect in a page's own policy, so it must be a header.
  "Content-Security-Policy": "frame-ancestors 'none'",
};

interface StaticFile {
  readonly type: string;
  readonly body: Buffer;
}

/** The files directly in a folder, by their paths on a server. They are read now, so no request ever names a file. */
export function readPages(folder: string): Map<string, StaticFile> {
  const pages = new Map<string, StaticFile>();
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const type = TYPES[extname(entry.name)];
    if (!entry.isFile() || type === undefined) continue;
    const page = { type, body: readFileSync(join(folder, entry.name)) };
    pages.set(`/${entry.name}`, page);
    if (entry.name === "index.html") pages.set("/", page);
  }
  return pages;
}

export function portUnavailable(port: number, systemCode: string | undefined): KetraceError {
  const cause = systemCode === "EADDRINUSE" ? "is in use" : `cannot be opened (${systemCode})`;
  return new KetraceError("port-unavailable", `port ${port} ${cause}`, {
    help: "give another with --port, or leave --port out",
  });
}

/** Serves `pages` on the loopback address only. Port 0 means any free port. */
export async function servePages(pages: ReadonlyMap<string, StaticFile>, port: number): Promise<Server> {
  const server = createServer(({ method, url = "" }, response) => {
    const send = (status: number, { type, body }: StaticFile, more = {}): void => {
      const content = { "Content-Type": `${type}; charset=utf-8`, "Content-Length": body.length };
      response.writeHead(status, { ...HEADERS, ...content, ...more }).end(body);
    };
    const plain = (text: string): StaticFile => ({ type: "text/plain", body: Buffer.from(`${text}\n`) });
    if (method !== "GET" && method !== "HEAD") return send(405, plain("Method not allowed"), { Allow: "GET, HEAD" });
    const page = pages.get(url.split("?")[0]);
    send(page ? 200 : 404, page ?? plain("Not found"));
  });
  await once(server.listen(port, LOOPBACK), "listening").catch(({ code }: NodeJS.ErrnoException) => {
    throw portUnavailable(port, code);
  });
  return server;
}
