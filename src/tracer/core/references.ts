import { isQuantumType, type Value } from "../../ir/values.js";
import { outerQubit } from "../../ir/verify.js";
import { KetraceError } from "../../support/errors.js";
import { currentScope, owningScope, SYMBOL_SCOPE, type Scope, type ScopeKind, type ValueReference } from "./scope.js";

// How the current scope reads a value that another scope made.

/** Whether ops of the current scope may read a reference. */
export function isReadable({ scope }: ValueReference): boolean {
  const current = currentScope();
  return scope === SYMBOL_SCOPE || (current !== undefined && owningScope(scope)?.root === current.root);
}

/** Whether a reference can be read with no capture and no export. */
export function isDirectlyReadable({ scope }: ValueReference): boolean {
  return scope.isOpen && scope.routine === currentScope()?.routine;
}

/** The value by which the current scope reads a reference. */
export function resolve(reference: ValueReference): Value {
  const current = currentScope();
  let { value, scope } = reference;
  if (scope === current) return value;
  if (scope === SYMBOL_SCOPE) return resolveSymbolic(reference);
  for (; scope.exit !== undefined; scope = scope.exit.to) value = scope.export(value);
  const recorded = scope.session !== undefined;
  const reachable = scope.isTracing ? scope.isOpen && scope.root === current?.root : scope.isOpen || recorded;
  if (current === undefined || !reachable) throw escaped(reference, scope);

  for (let crossed: Scope | undefined = current; crossed !== undefined && crossed !== scope; crossed = crossed.parent) {
    if ((crossed.kind === "trial" || crossed.kind === "sample") && isQuantumType(value.type)) {
      throw outerQubit(crossed.kind === "trial" ? "a RUS trial" : "a sampled function", undefined, crossed.location);
    }
    if (crossed.kind !== "function" && crossed.kind !== "program") continue;
    if (!scope.isTracing) throw untracedCapture(reference);
    crossed.captures.set(value, { value, scope, location: reference.location });
  }
  if (recorded) current.root.touched.add(scope.session!);
  return value;
}

function resolveSymbolic(reference: ValueReference): Value {
  if (currentScope()?.root.kind === "program") {
    throw new KetraceError("untraced-capture", "a symbol is used inside a trace", {
      notes: [{ text: "it was made here", location: reference.location }],
      help: "make the angle an argument of the traced function",
    });
  }
  for (let crossed = currentScope(); crossed !== undefined; crossed = crossed.parent) {
    if (crossed.kind === "function") crossed.captures.set(reference.value, reference);
  }
  return reference.value;
}

const REGION_NAMES: Readonly<Record<ScopeKind, string>> = {
  program: "trace",
  statement: "call, which failed,",
  function: "cached function",
  branch: "branch",
  loop: "loop",
  trial: "RUS trial",
  sample: "sampled function",
  environment: "block, which failed,",
};

function escaped({ value, location }: ValueReference, scope: Scope): KetraceError {
  const subject = isQuantumType(value.type) ? "a quantum variable" : `a traced ${value.type}`;
  return new KetraceError("escaped-tracer", `${subject} is used outside the ${REGION_NAMES[scope.kind]} that made it`, {
    notes: [{ text: "it was made here", location }],
    help: "return it from there, or carry it through the loop; pass it as an argument to another trace",
  });
}

function untracedCapture({ location }: ValueReference): KetraceError {
  return new KetraceError("untraced-capture", "a variable made outside any trace is used inside one", {
    notes: location && [{ text: "it was made here", location }],
    help: "create it inside the traced function, or pass it as an argument to a qache function",
  });
}
