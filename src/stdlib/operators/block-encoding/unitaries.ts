import {
  callUserFunction,
  invalidArgument,
  refuseAsynchronous,
  requireFunction,
  requireInteger,
} from "../../../api/define-types.js";
import { complex, KetraceError, type AnyFunction } from "../../../api/index.js";
import { requireFlag } from "../../arguments.js";
import { toSeries } from "./arguments.js";
import { reflectionOn, type Encoding } from "./encoding.js";
import { withReflectionCheck } from "./hermiticity.js";
import { linearCombination } from "./linear-combination.js";

/** A weighted sum of a user's circuits. */
export function sumOfUnitaries(
  coefficients: unknown,
  unitaries: readonly AnyFunction[],
  operandCount: number,
  areReflections: boolean,
): Encoding {
  const { re, im } = toSeries("the coefficients of fromLcu", coefficients);
  if (!Array.isArray(unitaries)) throw invalidArgument("the unitaries of fromLcu", "an array of functions", unitaries);
  for (const unitary of unitaries) requireFunction("a unitary of fromLcu", unitary);
  if (unitaries.length !== re.length) {
    throw new KetraceError("wrong-length", `fromLcu has ${re.length} coefficients for ${unitaries.length} unitaries`, {
      help: "pass one coefficient for each unitary",
    });
  }
  requireInteger("numOps", operandCount, 1);
  requireFlag("isHermitian", areReflections);

  const domain = { widths: Array<number>(operandCount).fill(0), isOpaque: true, checks: [] };
  const summands = unitaries.map((unitary, position) => ({
    weight: complex(re[position], im[position]),
    encoding: {
      ...reflectionOn(domain, (_, operands) => void refuseAsynchronous(callUserFunction(unitary, operands as never[]))),
      isHermitian: areReflections,
      isReflection: areReflections,
    },
  }));
  if (!areReflections) return linearCombination(domain, summands);
  const unweighted = summands.map(({ encoding }) => ({ weight: complex(1), encoding }));
  return linearCombination(withReflectionCheck(linearCombination(domain, unweighted)), summands);
}
