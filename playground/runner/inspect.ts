const MAX_DEPTH = 4;
const MAX_ITEMS = 100;
const LINE_LENGTH = 72;

/** ketrace's classes define how they are printed under this symbol of Node's. */
const CUSTOM = Symbol.for("nodejs.util.inspect.custom");

function listOf<Item>(brackets: string, items: readonly Item[], show: (item: Item) => string): string {
  const parts = items.slice(0, MAX_ITEMS).map(show);
  if (items.length > MAX_ITEMS) parts.push(`… ${items.length - MAX_ITEMS} more`);
  if (parts.length === 0) return brackets;
  const [open, close] = brackets;
  const line = parts.join(", ");
  if (line.length <= LINE_LENGTH || parts.every((part) => !/\s/.test(part))) return `${open} ${line} ${close}`;
  return `${open}\n  ${parts.join(",\n").replaceAll("\n", "\n  ")}\n${close}`;
}

/** A value as text, much as Node prints it. `outer` are the objects that hold it. */
export function inspect(value: unknown, outer: readonly object[] = []): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `[Function: ${value.name || "anonymous"}]`;
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value);
  if (outer.includes(value)) return "[Circular]";
  const show = (part: unknown): string => inspect(part, [...outer, value]);
  if (CUSTOM in value && typeof value[CUSTOM] === "function") {
    const custom: unknown = value[CUSTOM]();
    return typeof custom === "string" ? custom : show(custom);
  }
  if (value instanceof Error || value instanceof RegExp || value instanceof Date) return String(value);

  const name: string = value.constructor?.name ?? "Object";
  if (outer.length >= MAX_DEPTH) return `[${name}]`;
  const prefix = name === "Object" || name === "Array" ? "" : `${name} `;
  if (value instanceof Map) return prefix + listOf("{}", [...value], (pair) => pair.map(show).join(" => "));
  if (value instanceof Set) return prefix + listOf("{}", [...value], show);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return prefix + listOf("[]", Array.from(value as []), show);
  return prefix + listOf("{}", Object.entries(value), ([key, part]) => `${key}: ${show(part)}`);
}

/** The line that `console.log` prints for these arguments. */
export function format([first, ...rest]: readonly unknown[]): string {
  const plain = (part: unknown): string => (typeof part === "string" ? part : inspect(part));
  const fill = (mark: string): string => (mark === "%%" ? "%" : rest.length > 0 ? plain(rest.shift()) : mark);
  const head = typeof first === "string" && rest.length > 0 ? first.replace(/%[sdfoO%]/g, fill) : plain(first);
  return [head, ...rest.map(plain)].join(" ");
}
