import type { Program } from "./protocol.js";

// A link is a stored format: every release opens the links of all earlier ones. Version 1 is the fragment `#v1=` and
// then, in base64url, the zlib stream of a `Program` as JSON. The stream's checksum shows a link that was cut short.

const VERSION = 1;

/** A short link could otherwise unpack to gigabytes. */
const MAX_BYTES = 2 ** 20;

/** An error whose message is shown to the user of the page. */
export class LinkError extends Error {}

/** The fragment that carries a program, with its `#`. */
export async function encodeLink({ source, args, shots, seed }: Program): Promise<string> {
  const json = new Blob([JSON.stringify({ source, args, shots, seed })]);
  if (json.size > MAX_BYTES) throw new LinkError("This program is too long for a link, which holds up to 1 MiB.");
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return `#v${VERSION}=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

async function unpack(payload: string): Promise<unknown> {
  const binary = atob(payload.replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      if ((size += chunk.length) > MAX_BYTES) throw new RangeError();
      controller.enqueue(chunk);
    },
  });
  const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]).stream();
  return new Response(packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).json();
}

/** Returns the program in an untrusted value, if it holds one. The input fields may be missing. */
export function toProgram(stored: unknown): Program | undefined {
  const { source, args = "", shots = "", seed = "" } = Object(stored) as Record<string, unknown>;
  const program = { source, args, shots, seed };
  return Object.values(program).every((part) => typeof part === "string") ? (program as Program) : undefined;
}

/** The program in a fragment, or undefined if the fragment is not meant to carry one. */
export async function decodeLink(fragment: string): Promise<Program | undefined> {
  const [, version, payload] = /^#v(\d{1,9})=(.*)$/s.exec(fragment) ?? [];
  if (version === undefined) return undefined;
  if (Number(version) > VERSION) {
    throw new LinkError(`This link has format ${version}, from a later release of ketrace. Open it in that release.`);
  }
  const program = Number(version) === VERSION ? await unpack(payload).then(toProgram, () => undefined) : undefined;
  if (program === undefined) throw new LinkError("This link is damaged or cut short. Ask for it to be sent again.");
  return program;
}
