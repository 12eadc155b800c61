import type { OperatorName } from "../../../ir/operators.js";
import { LinearForm } from "../../../support/linear-form.js";
import { notExportable, type Dialect } from "../circuit/dialect.js";
import { isLiteral, isOperation, subterms, unconverted } from "../circuit/terms.js";
import type { Bits, FlatTerm, OperationTerm } from "../circuit/terms.js";
import { resultName, type RegisterNames } from "./qasm-text.js";

/** A form over measured registers. A variable that is an operation reads its register in two's complement. */
type RegisterForm = LinearForm<FlatTerm>;

/** The register, if the term is `bits >= 2^(width − 1) ? bits − 2^width : bits`. */
function signedRegister({ operands: [test, wrapped, plain] }: OperationTerm): Bits | undefined {
  const bits = unconverted(plain);
  const applies = (term: FlatTerm, operator: "ge" | "sub", value: number): boolean =>
    isOperation(term, operator) &&
    term.operands[0] === plain &&
    isLiteral(term.operands[1]) &&
    term.operands[1].value === value;
  if (bits.kind !== "bits") return undefined;
  return applies(test, "ge", 2 ** (bits.width - 1)) && applies(wrapped, "sub", 2 ** bits.width) ? bits : undefined;
}

/** The term as a linear function of the measurements, if it is one. */
export function linearFormOf(root: FlatTerm): RegisterForm | undefined {
  const forms = new Map<FlatTerm, RegisterForm | undefined>();
  const convert = (term: FlatTerm): RegisterForm | undefined => {
    if (isLiteral(term)) return Number.isFinite(Number(term.value)) ? new LinearForm(Number(term.value)) : undefined;
    if (term.kind === "variable" || term.kind === "extern") return undefined;
    if (term.kind === "bits" || (term.operator === "select" && signedRegister(term))) return LinearForm.variable(term);
    const parts = term.operands.map((operand) => forms.get(operand));
    if (parts.includes(undefined) || (term.type === "bigint" && !term.range.integer)) return undefined;
    if (term.operator === "div" && term.type !== "number") return undefined;
    return LINEAR_RULES[term.operator]?.(...(parts as RegisterForm[]));
  };
  for (const term of subterms(root)) forms.set(term, convert(term));
  return forms.get(root);
}

const LINEAR_RULES: { readonly [Name in OperatorName]?: (...operands: RegisterForm[]) => RegisterForm | undefined } = {
  toNumber: (value) => value,
  toBigInt: (value) => value,
  neg: (value) => value.times(-1),
  not: (value) => value.times(-1).plus(1),
  add: (left, right) => left.plus(right),
  sub: (left, right) => left.plus(right, -1),
  mul: (left, right) => left.timesForm(right),
  div: (left, right) => (right.isConstant && right.constant !== 0 ? left.times(1 / right.constant) : undefined),
  select(test, onTrue, onFalse) {
    const gap = onTrue.plus(onFalse, -1);
    return gap.isConstant ? onFalse.plus(test, gap.constant) : undefined;
  },
};

/** For a format without arithmetic, returns a comment for each result that is not simply a register. */
export function describeResults({ results, nameOf }: RegisterNames, dialect: Dialect): string[] {
  return results.flatMap((result, index) => {
    const name = resultName(index, results.length);
    if (result.kind === "bits" && nameOf(result) === name) return [];
    if (isLiteral(result)) return `// ${name} = ${result.type === "boolean" ? Number(result.value) : result.value}`;
    const form = linearFormOf(result);
    if (form === undefined) {
      const help = "return the measured values and compute with them after the run, or use toQasm3 or toQir";
      throw notExportable(dialect, `result ${index}, which is computed from measurements`, help);
    }
    const parts = [...form.coefficients].map(([term, weight]) => {
      const register = term.kind === "operation" ? `signed(${nameOf(signedRegister(term)!)})` : nameOf(term as Bits);
      return weight === 1 ? register : `${weight} * ${register}`;
    });
    return `// ${name} = ${[...parts, ...(form.constant === 0 ? [] : [form.constant])].join(" + ") || 0}`;
  });
}
