import { KetraceError } from "./errors.js";

/** Names a value that the user passed, for an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value !== "object" || value === null) return String(value);
  const name: string = value.constructor?.name ?? "Object";
  return name === "Object" ? "an object" : `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`;
}

export function invalidArgument(subject: string, expected: string, actual: unknown): KetraceError {
  return new KetraceError("invalid-argument", `${subject} must be ${expected}, not ${describe(actual)}`, {
    help: `pass ${expected}`,
  });
}

export function requireInteger(subject: string, value: unknown, minimum: number): asserts value is number {
  if (Number.isSafeInteger(value) && (value as number) >= minimum) return;
  throw invalidArgument(subject, `an integer of at least ${minimum}`, value);
}

export function requireFunction(subject: string, value: unknown): void {
  if (typeof value !== "function") throw invalidArgument(subject, "a function", value);
}

/** A misspelt option would otherwise be silently ignored. */
export function requireOptions(subject: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw invalidArgument(`the options of ${subject}`, "an object", options);
  }
  for (const name in options) {
    if (known.includes(name)) continue;
    throw new KetraceError("unknown-option", `${subject} has no option ${JSON.stringify(name)}`, {
      help: `its options are ${known.join(", ")}`,
    });
  }
}
