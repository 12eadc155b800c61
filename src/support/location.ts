import { lazy } from "./memoize.js";

/** A position in the user's source. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A position that is computed on demand, because capturing a stack is cheap and parsing one is not. */
export class Location {
  #position: Position | undefined;
  #trace: { stack?: string } | undefined;

  /** @internal */
  static at(file: string, line: number, column: number): Location {
    const location = new Location();
    location.#position = { file, line, column };
    return location;
  }

  /** @internal */
  static fromTrace(trace: { stack?: string }): Location {
    const location = new Location();
    location.#trace = trace;
    return location;
  }

  /** It is undefined inside a cached library routine, which takes the position of each call to it. */
  get position(): Position | undefined {
    if (this.#trace !== undefined) {
      this.#position = firstUserPosition(this.#trace.stack ?? "");
      this.#trace = undefined;
    }
    return this.#position;
  }

  /** @internal This location if it is in user code, else `outer`. */
  orElse(outer: Location | undefined): Location {
    return outer === undefined || this.#position !== undefined ? this : new Fallback(this, outer);
  }
}

class Fallback extends Location {
  constructor(
    private readonly inner: Location,
    private readonly outer: Location,
  ) {
    super();
  }

  override get position(): Position | undefined {
    return this.inner.position ?? this.outer.position;
  }
}

export function formatPosition({ file, line, column }: Position): string {
  return `${file}:${line}:${column}`;
}

const FRAME = /^(?:\s*at (?:async )?(?:.*? \()?|[^@]*@)(.+?):(\d+):(\d+)\)?$/;
const STACK_DEPTH = 48;

function parseFrame(frame: string): Position | undefined {
  const match = FRAME.exec(frame);
  // The code that the JIT generates has no file.
  if (match === null || frame.includes("(eval at ")) return undefined;
  const file = match[1].startsWith("file://") ? decodeURIComponent(match[1].slice("file://".length)) : match[1];
  return { file, line: Number(match[2]), column: Number(match[3]) };
}

/**
 * The folder of the library's modules with its last separator, unless they are in a user's bundle. It is read off a
 * stack, so that it has the same form as the frames, whatever source maps did to them.
 */
export const libraryFolder: () => string | undefined = lazy(() => {
  const own = (captureTrace().stack ?? "").split("\n").map(parseFrame).find(Boolean);
  return /^(.*[\\/])support[\\/]location\.[jt]s/.exec(own?.file ?? "")?.[1];
});

function isLibraryFile(file: string): boolean {
  return file.startsWith(libraryFolder() ?? "node:") || file.startsWith("node:") || /[\\/]node_modules[\\/]/.test(file);
}

function firstUserPosition(stack: string): Position | undefined {
  for (const frame of stack.split("\n")) {
    if (frame.includes(withoutCallerLocation.name)) return undefined;
    const position = parseFrame(frame);
    if (position !== undefined && !isLibraryFile(position.file)) return position;
  }
  return undefined;
}

function captureTrace(): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_DEPTH;
  const trace = new Error();
  Error.stackTraceLimit = limit;
  return trace;
}

let announced: Location | undefined;

/** Returns the location in the user's code that led to this call. */
export function currentLocation(): Location {
  return announced ?? Location.fromTrace(captureTrace());
}

/** Runs `body` with a known current location, so that no stack is captured. Undefined keeps the current one. */
export function withLocation<Result>(location: Location | undefined, body: () => Result): Result {
  return announce(location ?? announced, body);
}

function announce<Result>(location: Location | undefined, body: () => Result): Result {
  const outer = announced;
  announced = location;
  try {
    return body();
  } finally {
    announced = outer;
  }
}

/** Hides the callers of `body`. A cached routine outlives its first call, so it must not take that call's line. */
export function withoutCallerLocation<Result>(body: () => Result, announcesItsLines = false): Result {
  return announce(announcesItsLines ? new Location() : undefined, body);
}

const sources = new Map<string, string>();

/** Keeps a file's text for excerpts in errors, and returns a location for each of the `[line, column, …]` pairs. */
export function registerSites(file: string, text: string, pairs: readonly number[]): Location[] {
  sources.set(file, text);
  return Array.from({ length: pairs.length / 2 }, (_, index) =>
    Location.at(file, pairs[2 * index], pairs[2 * index + 1]),
  );
}

/** The text of a position's line, if its file was registered. */
export function sourceLine({ file, line }: Position): string | undefined {
  return sources.get(file)?.split(/\r\n|[\n\r\u2028\u2029]/, line)[line - 1];
}
