import { InvalidArgumentError } from "commander";

/** A program's argument: a number, a bigint such as `5n`, JSON, or else a string. */
export function parseValue(text: string): unknown {
  if (/^-?\d+n$/.test(text)) return BigInt(text.slice(0, -1));
  if (/^[+-]?\d+$/.test(text) && !Number.isSafeInteger(Number(text))) {
    throw new InvalidArgumentError(`A number cannot hold it exactly; write ${text}n for a bigint.`);
  }
  if (text.trim() !== "" && !Number.isNaN(Number(text))) return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    if (/^\s*[[{"]/.test(text)) throw new InvalidArgumentError("It is not valid JSON.");
    return text;
  }
}

export const appendValue = (text: string, earlier: unknown[] = []): unknown[] => [...earlier, parseValue(text)];

/** Returns the parser of an option that takes an integer of at least `minimum`. */
export function integerFrom(minimum: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (Number.isSafeInteger(value) && value >= minimum) return value;
    throw new InvalidArgumentError(`Give a whole number${Number.isFinite(minimum) ? ` of at least ${minimum}` : ""}.`);
  };
}

function amountIn(units: Readonly<Record<string, number>>, examples: string): (text: string) => number {
  return (text) => {
    const [, digits, unit = ""] = /^(\d*\.?\d+(?:e\d+)?) ?([a-z]*)$/.exec(text.toLowerCase()) ?? [];
    const amount = Number(digits) * units[unit];
    if (amount > 0) return amount;
    throw new InvalidArgumentError(`Give a positive amount, such as ${examples}.`);
  };
}

/** Returns milliseconds. A bare number is in seconds. */
export const parseDuration = amountIn({ ms: 1, "": 1e3, s: 1e3, m: 60e3, min: 60e3, h: 3600e3 }, "500ms, 30s or 2m");

const BYTES = [..."kmgt"].flatMap((prefix, index) =>
  ["", "b", "ib"].map((suffix) => [prefix + suffix, 1024 ** (index + 1)]),
);

/** Returns bytes. Every prefix is a power of 1,024. */
export const parseSize = amountIn({ "": 1, b: 1, ...Object.fromEntries(BYTES) }, "512M or 8G");

/** Names with commas between them. A repeated option adds to the list. */
export function parseList(text: string, earlier: readonly string[] = []): string[] {
  const names = text.split(",").map((name) => name.trim());
  if (names.includes("")) throw new InvalidArgumentError("Give names with commas between them.");
  return [...earlier, ...names];
}
