import { existsSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { InvalidArgumentError, type Command } from "commander";
import { KetraceError } from "../../support/errors.js";
import { LIBRARY_FOLDER } from "../../transform/node/package.js";
import { integerFrom } from "../input/arguments.js";
import { print } from "../output/printing.js";
import { examplesText } from "./subcommand.js";

/** The port should stay the same, because a browser stores the draft by origin and links contain the port. */
const USUAL_PORT = 5387;
const MAX_PORT = 65535;

function parsePort(text: string): number {
  const port = integerFrom(0)(text);
  if (port > MAX_PORT) throw new InvalidArgumentError(`Give a port of at most ${MAX_PORT}.`);
  return port;
}

async function serve({ port }: { readonly port?: number }): Promise<void> {
  const folder = join(LIBRARY_FOLDER, "playground");
  if (!existsSync(join(folder, "index.html"))) {
    throw new KetraceError("unreadable-file", `the playground's files are not in ${folder}`, {
      help: "run npm run build, or install ketrace again",
    });
  }
  const { LOOPBACK, readPages, servePages } = await import("./static-server.js");
  const pages = readPages(folder);
  const server = await servePages(pages, port ?? USUAL_PORT).catch((error: unknown) => {
    if (port === undefined) return servePages(pages, 0);
    throw error;
  });
  print(`The playground is at http://${LOOPBACK}:${(server.address() as AddressInfo).port}/\nCtrl-C stops it.`);
}

export function addPlaygroundCommand(program: Command): void {
  program
    .command("playground")
    .description("serve a page that edits, runs and inspects programs, to this machine alone")
    .option("--port <number>", `the port; by default ${USUAL_PORT}, or any free one if that is taken`, parsePort)
    .addHelpText("after", examplesText(["playground", "playground --port 8080"]))
    .action(serve);
}
