import { allocate, blankLike, type Register } from "../../../tracer/variables/register.js";

/** A new variable at zero, with the class and the fields of `model`. */
export function allocateLike<Variable extends Register>(
  model: Variable,
  size: number,
  name: string | undefined,
  genericName: string,
): Variable {
  const variable = blankLike(model);
  allocate(variable, size, name, genericName);
  return variable;
}
