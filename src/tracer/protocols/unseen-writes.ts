import type { AnyNode } from "acorn";
import { currentLocation, type Location } from "../../support/location.js";
import { memoize } from "../../support/memoize.js";
import {
  childrenOf,
  isFunctionNode,
  namesDeclaredBy,
  nodesIn,
  parsedFunctionOf,
  pathOf,
} from "../core/function-text.js";
import { kindOf } from "../core/rewrite-check.js";
import { currentScope, findScope, isTracing, warn, type Scope } from "../core/scope.js";
import { isOpaque, outerStateOf } from "../heap/outer-state.js";
import { allocatedIn, encloses } from "../heap/places.js";
import { hasState, ObjectSnapshot } from "../heap/snapshots.js";

// Code that was not rewritten announces no write, so a write that it makes under a traced test holds on every path.
// What it can reach from its receiver and arguments is compared around the call. Its text is searched for the rest.

/** These bound the cost of a loop that passes a large object to a library at each iteration. */
const MAX_CHECKS_OF_A_SITE = 32;
const MAX_OBJECTS = 2000;

const checksIn = memoize<Scope, Map<Location, number>>(() => new Map());

/** Where code without the rewrite first returned an object. It may be older than that, so only this check relies on it. */
const returnedIn = new WeakMap<object, Scope>();

/** Returns undefined for an object of unknown age. */
function isFromInside(region: Scope, subject: object): boolean | undefined {
  const scope = allocatedIn(subject) ?? returnedIn.get(subject);
  return scope && encloses(region, scope);
}

/** The entries of a `URLSearchParams` or a `Headers` are in no field. */
function isPlatformCollection(subject: object): subject is Iterable<unknown> {
  const kind = Reflect.get(globalThis, Object.prototype.toString.call(subject).slice("[object ".length, -1)) as unknown;
  const isInstance = typeof kind === "function" && Object.getPrototypeOf(subject) === kind.prototype;
  return isInstance && "append" in subject && Symbol.iterator in subject;
}

/** Returns the contents of an object, and a test of whether they have changed since. */
function watch(subject: object): { readonly contents: ArrayLike<unknown>; readonly hasChanged: () => boolean } {
  if (isPlatformCollection(subject)) {
    const before = JSON.stringify([...subject]);
    return { contents: [], hasChanged: () => JSON.stringify([...subject]) !== before };
  }
  const snapshot = new ObjectSnapshot(subject);
  return { contents: snapshot.contents, hasChanged: () => !snapshot.isCurrent };
}

/** Watches the objects from outside a region that `roots` lead to. Each is mapped to a test for an unannounced change. */
function watchOuterObjects(region: Scope, roots: readonly unknown[]): Map<object, () => boolean> {
  const { changeCounts } = outerStateOf()!;
  const watched = new Map<object, () => boolean>();
  const pending = roots.filter(hasState).map((subject) => ({ subject, isHeldInside: false }));
  for (const { subject, isHeldInside } of pending) {
    if (watched.has(subject) || isOpaque(subject)) continue;
    const isInside = isFromInside(region, subject) ?? isHeldInside;
    const { contents, hasChanged } = watch(subject);
    const announced = changeCounts.get(subject);
    watched.set(subject, () => !isInside && changeCounts.get(subject) === announced && hasChanged());
    if (ArrayBuffer.isView(contents)) continue;
    for (const part of contents as unknown[]) {
      if (hasState(part) && pending.length < MAX_OBJECTS) pending.push({ subject: part, isHeldInside: isInside });
    }
  }
  return watched;
}

/** State that no snapshot can see: a private field of the receiver, or a variable of a closure or a module. */
type HiddenState = "field" | "variable";

const CHANGES_RECEIVER = /^(?:push|pop|shift|unshift|splice|fill|set|add|delete|clear)$/;

/** The expression that a node assigns or changes. `??=` and `||=` are left out, because they fill caches. */
function targetOf(node: AnyNode): AnyNode | undefined {
  if (node.type === "AssignmentExpression") return /^(?:\?\?|\|\|)=$/.test(node.operator) ? undefined : node.left;
  if (node.type === "UpdateExpression" || (node.type === "UnaryExpression" && node.operator === "delete")) {
    return node.argument;
  }
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  const { object, property } = node.callee;
  return property.type === "Identifier" && CHANGES_RECEIVER.test(property.name) ? object : undefined;
}

/** The private field or the variable from which a chain of members starts. A field keeps its `#`. */
function baseOf(node: AnyNode): string | undefined {
  if (node.type === "Identifier") return node.name;
  if (node.type !== "MemberExpression") return undefined;
  const isOwnField = node.object.type === "ThisExpression" && node.property.type === "PrivateIdentifier";
  return isOwnField ? `#${(node.property as { name: string }).name}` : baseOf(node.object);
}

/** The hidden state that a function's own statements change. One that also looks the same thing up is filling a cache. */
const hiddenWritesOf = memoize((callee: object): ReadonlySet<HiddenState> => {
  const root = parsedFunctionOf(callee)?.root;
  const nodes: AnyNode[] = root === undefined ? [] : [root];
  for (const node of nodes) for (const child of childrenOf(node)) if (!isFunctionNode(child)) nodes.push(child);
  const locals = nodes.flatMap(namesDeclaredBy);
  const tests = nodes.flatMap((node) => {
    if (node.type === "IfStatement" || node.type === "ConditionalExpression") return [node.test];
    if (node.type === "LogicalExpression") return [node.left];
    const isLookup = node.type === "CallExpression" && /^(?:get|has)$/.test(pathOf(node.callee).at(-1) ?? "");
    return isLookup ? [node.callee] : [];
  });
  const tested = tests.flatMap(nodesIn).map(baseOf);
  const discarded = nodes.flatMap((node) => (node.type === "ExpressionStatement" ? [node.expression] : []));
  const states = nodes.flatMap((node): HiddenState[] => {
    const target = targetOf(node);
    const base = target && baseOf(target);
    if (base === undefined || locals.includes(base)) return [];
    const isCall = node.type === "CallExpression";
    const method = isCall ? (node.callee as { property: { name: string } }).property.name : undefined;
    // `add` may just as well compute a sum.
    if (method === "add" && !discarded.includes(node as never)) return [];
    const mayFill = method === "set" || (node.type === "AssignmentExpression" && node.operator === "=");
    return mayFill && tested.includes(base) ? [] : [base.startsWith("#") ? "field" : "variable"];
  });
  return new Set(states);
});

/** Makes a call of a function that was not rewritten, and warns if it changes something under a traced test. */
export function watchingWrites<Result>(
  callee: { readonly name: string },
  self: unknown,
  args: readonly unknown[],
  run: () => Result,
): Result {
  const region = tracedRegion();
  if (region === undefined) return run();
  const scope = currentScope()!;
  const [location, checks] = [currentLocation(), checksIn(region.root)];
  const count = checks.get(location) ?? 0;
  checks.set(location, count + 1);
  const isChecked = count < MAX_CHECKS_OF_A_SITE;
  const watched = watchOuterObjects(region, isChecked ? [self, ...args] : []);
  const opsBefore = scope.ops.length;
  const result = run();
  if (hasState(result) && !watched.has(result) && !returnedIn.has(result)) returnedIn.set(result, scope);
  // A function that emits ops or opens a scope is written for the tracer, as all of ketrace's own are.
  const usesTracer = currentScope() !== scope || scope.ops.length !== opsBefore;
  const isOuter = (state: HiddenState): boolean => {
    const owner = state === "field" ? self : callee;
    return hasState(owner) && !isFromInside(region, owner) && !(hasState(self) && isFromInside(region, self));
  };
  const writesHidden = isChecked && !usesTracer && [...hiddenWritesOf(callee)].some(isOuter);
  if (writesHidden || [...watched.values()].some((hasChanged) => hasChanged())) warnOfWrite(callee, region, location);
  return result;
}

/** Call it before an assignment that runs a setter. */
export function checkSetter(subject: object, setter: { readonly name: string }, location: Location | undefined): void {
  const region = tracedRegion();
  if (region === undefined || location === undefined || kindOf(setter) === "rewritten") return;
  if (hasState(subject) && !isFromInside(region, subject)) warnOfWrite(setter, region, location);
}

function tracedRegion(): Scope | undefined {
  return isTracing() ? findScope(({ kind }) => kind === "branch" || kind === "loop") : undefined;
}

function warnOfWrite({ name }: { readonly name: string }, region: Scope, location: Location): void {
  const summary = `${name || "this function"} was not rewritten, so the change that it makes inside a traced ${region.kind} is made once, on every path`;
  warn("unseen-write", summary, {
    location,
    notes: [{ text: `inside this traced ${region.kind}`, location: region.location }],
    help: "keep the state in variables, fields or arrays of numbers, or do the work in a pure function with hostCall",
  });
}
