import { KetraceError } from "../../support/errors.js";
import type { OpName, Routine } from "../program.js";
import { forEachOp, regionsOf } from "../walk.js";
import { Scanner } from "./scanner.js";

/** Rewrites a text of one version in the next. It keeps the header, and the lines that errors will point at. */
type Migration = (text: string) => string;

/** The first leads from version 1 to 2. A change to the format adds one, even if it leaves every old text as it is. */
const MIGRATIONS: readonly Migration[] = [
  // Version 2 only adds ops.
  (text) => text,
];

/** The ops that version 1 lacks, each with the version that added it. */
const ADDED_IN: ReadonlyMap<string, number> = new Map<OpName, number>([
  ["host", 2],
  ["print", 2],
]);

export function firstVersionWith(opName: string): number {
  return ADDED_IN.get(opName) ?? 1;
}

const FORMAT_NAME = "ketrace-ir";

/** The text is a stored format, so it starts with a name and a version: the oldest that has all its routines' ops. */
export function headerFor(routines: readonly Routine[]): string {
  let version = 1;
  for (const region of routines.flatMap(regionsOf))
    forEachOp(region, ({ name }) => (version = Math.max(version, firstVersionWith(name))));
  return `${FORMAT_NAME} ${version}`;
}

/** The version that a text says it is in. */
export function versionOf(text: string, file: string): number {
  return readVersion(new Scanner(text, file), MIGRATIONS.length + 1);
}

/** Brings a text to the latest version, and returns a scanner that stands after its header. */
export function scanLatest(text: string, file: string, migrations: readonly Migration[] = MIGRATIONS): Scanner {
  const latest = migrations.length + 1;
  const version = readVersion(new Scanner(text, file), latest);
  const migrated = migrations.slice(version - 1).reduce((older, migrate) => migrate(older), text);
  const scanner = new Scanner(migrated, file);
  readVersion(scanner, latest);
  return scanner;
}

function readVersion(scanner: Scanner, latest: number): number {
  scanner.expect(FORMAT_NAME);
  const { location } = scanner;
  const version = Number(scanner.match(/^\d+$/, "the format's version"));
  if (version >= 1 && version <= latest) return version;
  const help = `this release reads up to version ${latest}; upgrade ketrace`;
  throw new KetraceError("ir-version", `the text is in version ${version} of the IR format`, { location, help });
}
