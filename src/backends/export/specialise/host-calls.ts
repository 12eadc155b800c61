import type { OpOf } from "../../../ir/program.js";
import { isScalarType, type Datum } from "../../../ir/values.js";
import { identityOf } from "../../../support/identity.js";
import { callHost } from "../../machine/host.js";
import { ANY, BIT } from "../circuit/ranges.js";
import { isLiteral, subterms, type ExternResult, type FlatTerm, type Literal } from "../circuit/terms.js";
import { fromDatum, isFixed, isTerm, type PartialValue, type Values } from "./partial-values.js";
import type { Recorder } from "./recorder.js";

function toDatum(value: PartialValue): Datum {
  return isTerm(value) ? (value as Literal).value : value.map((element) => (element as Literal).value);
}

/** Whether unrolling the counted loops would make a term a literal, unless one of them carries an outcome. */
function dependsOnCountersOnly(term: FlatTerm): boolean {
  return subterms(term).every(
    (part) => part.kind === "operation" || isLiteral(part) || (part.kind === "variable" && part.counted),
  );
}

/** Evaluates a host call on values that the arguments fix. Any other becomes an extern call for each of its results. */
export function recordHostCall(out: Recorder, { attributes }: OpOf<"host">, inputs: Values): Values {
  if (inputs.every(isFixed)) return callHost(attributes, inputs.map(toDatum)).map(fromDatum);
  const { callee, types } = attributes;
  const operands = inputs.flat() as FlatTerm[];
  const open = operands.find((operand) => !isLiteral(operand))!;
  const what = `a call to the host function ${callee.name} on run-time values`;
  if (!out.dialect.hasExterns || operands.every(dependsOnCountersOnly))
    out.refuse(open, { what, help: "use toQasm3, which declares it as an extern" });
  const lengths = inputs.map((input) => (isTerm(input) ? "" : input.length));
  const signature = [identityOf(callee), attributes.arguments, attributes.result, lengths].join(" ");
  return types.map((type, index): ExternResult => {
    if (!isScalarType(type) || type === "bigint") {
      const result = type === "bigint" ? "a bigint" : "an array of any length";
      return out.refuse(open, {
        what: `${result} from the host function ${callee.name}`,
        help: "return numbers and booleans, in arrays of a fixed length",
      });
    }
    const result: ExternResult = { kind: "extern", type, range: type === "boolean" ? BIT : ANY };
    out.push({
      kind: "extern",
      name: types.length === 1 ? callee.name : `${callee.name}_${index}`,
      key: `${signature} ${index}`,
      operands: operands.map((operand) => out.require(operand)),
      result,
      location: out.location,
    });
    return result;
  });
}
