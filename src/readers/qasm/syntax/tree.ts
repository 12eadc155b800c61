import type { Location } from "../../../support/location.js";

// What grammar.peggy builds. A part that the text leaves out is null or absent.

type Node<Kind extends string, Fields = unknown> = Readonly<{ kind: Kind; at: Location } & Fields>;

export type Name = Node<"name", { name: string }>;
export type Range = Node<"range", { start: Expression | null; step: Expression | null; stop: Expression | null }>;
export type List = Node<"set", { items: readonly (Expression | List)[] }>;
export type Selector = Expression | Range | List;
export type Indexed = Node<"index", { subject: Expression; selectors: readonly Selector[] }>;
export type Call = Node<"call", { name: Name; args: readonly Expression[] }>;
export type Binary = Node<"binary", { operator: string; left: Expression; right: Expression }>;

export type Expression =
  | Name
  | Indexed
  | Call
  | Binary
  | Node<"integer", { value: bigint }>
  | Node<"real" | "imaginary", { value: number }>
  | Node<"boolean", { value: boolean }>
  | Node<"bits", { digits: string }>
  | Node<"hardware", { index: number }>
  | Node<"unary", { operator: string; operand: Expression }>
  | Node<"cast", { type: ScalarType; operand: Expression }>
  | Node<"measure", { source: Expression }>;

export type ScalarType = Node<
  "scalar",
  { name: "bit" | "bool" | "int" | "uint" | "float" | "angle" | "complex"; size: Expression | null }
>;
export type ArrayType = Node<"array", { element: ScalarType; sizes?: readonly Expression[]; rank?: Expression }>;

export interface Parameter {
  readonly name: Name;
  readonly type: ScalarType | ArrayType | Node<"qubit", { size: Expression | null }>;
  readonly access?: "readonly" | "mutable";
}

export type Modifier = Node<"modifier", { word: "ctrl" | "negctrl" | "inv" | "pow"; argument: Expression | null }>;

interface Statements {
  apply: { modifiers: readonly Modifier[]; name: Name; angles: readonly Expression[]; operands: readonly Expression[] };
  reset: { operands: readonly Expression[] };
  barrier: { operands: readonly Expression[] };
  qubits: { name: Name; size: Expression | null };
  alias: { name: Name; value: Expression };
  declare: {
    role?: "const" | "input" | "output" | null;
    type: ScalarType | ArrayType;
    name: Name;
    value?: Expression | List | null;
  };
  assign: { target: Expression; operator?: string | null; value: Expression };
  evaluate: { value: Expression };
  /** An opaque gate has no body. */
  gate: { name: Name; angles: readonly Name[]; qubits: readonly Name[]; body?: readonly Statement[] };
  def: { name: Name; parameters: readonly Parameter[]; result: ScalarType | null; body: readonly Statement[] };
  block: { body: readonly Statement[] };
  if: { test: Expression; onTrue: Statement; otherwise: Statement | null };
  switch: {
    subject: Expression;
    cases: readonly { readonly values: readonly Expression[]; readonly body: Statement }[];
    otherwise: Statement | null;
  };
  for: { type: ScalarType | null; name: Name; values: Selector; body: Statement };
  while: { test: Expression; body: Statement };
  jump: { word: "break" | "continue" | "return" | "end"; value?: Expression | null };
  include: { path: string };
  pragma: unknown;
}

export type StatementKind = keyof Statements;
export type Statement<Kind extends StatementKind = StatementKind> = {
  [Each in Kind]: Node<Each, Statements[Each]>;
}[Kind];
