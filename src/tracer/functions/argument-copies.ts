import { KetraceError } from "../../support/errors.js";
import type { Scope } from "../core/scope.js";
import { containersIn } from "../flattening/merge.js";
import { allocatedIn } from "../heap/places.js";
import { Register } from "../variables/register.js";

// A cached function gets copies of its arguments, so its caller would not see a change to one.

type CopySnapshot = readonly [copy: object, contents: readonly unknown[]];

function contentsOf(copy: object): unknown[] {
  if (Array.isArray(copy) || copy instanceof Set) return [...copy];
  if (copy instanceof Map) return [...copy].flat();
  // The call returns a variable's run-time fields, so those may change.
  const carried = copy instanceof Register ? (copy.constructor as typeof Register).runTimeFields : [];
  return Object.entries(copy)
    .filter(([name]) => !carried.includes(name))
    .flat();
}

/** Records the variables and arrays among the arguments, and the containers that were rebuilt around run-time values. */
export function snapshotCopies(args: readonly unknown[], variables: readonly Register[], scope: Scope): CopySnapshot[] {
  const isRebuilt = (part: unknown): boolean => allocatedIn(part as object) === scope;
  const rebuilt = args.filter(isRebuilt).flatMap((argument) => [...containersIn(argument)].filter(isRebuilt));
  const copies = new Set<object>([...variables, ...args.filter(Array.isArray), ...rebuilt]);
  return Array.from(copies, (copy) => [copy, contentsOf(copy)]);
}

export function requireUntouched(name: string, snapshots: readonly CopySnapshot[]): void {
  const subject = name === "function" ? "a cached function" : `the cached function ${name}`;
  for (const [copy, before] of snapshots) {
    const now = contentsOf(copy);
    if (now.length === before.length && now.every((part, index) => Object.is(part, before[index]))) continue;
    const [changed, help] =
      copy instanceof Register
        ? ["a field of a variable", "list the field in the class's runTimeFields, or return the new value"]
        : [Array.isArray(copy) ? "an array" : "an object", "change a copy of it, such as [...array], and return that"];
    throw new KetraceError("outer-write", `${subject} changes ${changed} that it was given`, { help });
  }
}
