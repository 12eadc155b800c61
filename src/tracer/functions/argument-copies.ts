import { KetraceError } from "../../support/errors.js";
import { warn, type Scope } from "../core/scope.js";
import { containersIn } from "../flattening/copies.js";
import { outerStateOf } from "../heap/outer-state.js";
import { allocatedIn } from "../heap/places.js";
import { contentsOf, sameContents } from "../heap/snapshots.js";
import { Register } from "../variables/register.js";

// A cached function gets copies of its arguments, so its caller would not see a change to one.

type CopySnapshot = readonly [copy: object, contents: readonly unknown[]];

function fixedContentsOf(copy: object): unknown[] {
  if (!(copy instanceof Register)) return Array.from(contentsOf(copy));
  // The call returns a variable's run-time fields, so those may change.
  const carried = (copy.constructor as typeof Register).runTimeFields;
  return Object.entries(copy).flatMap((entry) => (carried.includes(entry[0]) ? [] : entry));
}

/** Records the variables and arrays among the arguments, and the containers that were rebuilt around run-time values. */
export function snapshotCopies(args: readonly unknown[], variables: readonly Register[], scope: Scope): CopySnapshot[] {
  const isRebuilt = (part: unknown): boolean => allocatedIn(part as object) === scope;
  const rebuilt = args.filter(isRebuilt).flatMap((argument) => [...containersIn(argument)].filter(isRebuilt));
  const copies = new Set<object>([...variables, ...args.filter(Array.isArray), ...rebuilt]);
  for (const copy of copies) outerStateOf(scope)!.argumentCopies.add(copy);
  return Array.from(copies, (copy) => [copy, fixedContentsOf(copy)]);
}

/** Refuses a cached function that has changed a copy. A whole program may use its arguments as scratch, so it is warned. */
export function checkCopies(name: string, snapshots: readonly CopySnapshot[], scope: Scope): void {
  const subject = name === "function" ? "a cached function" : `the cached function ${name}`;
  for (const [copy, before] of snapshots) {
    if (sameContents(fixedContentsOf(copy), before)) continue;
    const [changed, help] =
      copy instanceof Register
        ? ["a field of a variable", "list the field in the class's runTimeFields, or return the new value"]
        : [Array.isArray(copy) ? "an array" : "an object", "change a copy of it, such as [...array], and return that"];
    const details = { help, location: outerStateOf(scope)!.writes.get(copy) };
    if (scope.kind === "function")
      throw new KetraceError("outer-write", `${subject} changes ${changed} that it was given`, details);
    warn(
      "write-while-tracing",
      `the program changes ${changed} that it was given, which its caller will not see`,
      details,
    );
  }
}
