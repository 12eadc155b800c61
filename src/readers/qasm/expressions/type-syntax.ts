import { ANGLE_WIDTH, angleType, BIT, BOOL, INTEGER_WIDTH, integerType, product } from "../classical/types.js";
import type { QasmElementType, QasmType } from "../classical/types.js";
import { LIMITS, misplaced, requireAtMost, typeError, unsupported } from "../syntax/errors.js";
import type { Checker } from "./checker.js";
import type * as Syntax from "../syntax/tree.js";

/** The steps of a wider angle would underflow a double. */
const MAX_ANGLE_WIDTH = 1000;

export function checkElementType(checker: Checker, { at, name, size }: Syntax.ScalarType): QasmElementType {
  const width = size === null ? undefined : checker.size(size, name === "bit" ? 0 : 1);
  switch (name) {
    case "bool":
      if (width !== undefined) throw typeError("a bool has no size", "use bit for a register", at);
      return BOOL;
    case "bit":
      return width === undefined ? BIT : { kind: "bits", width };
    case "int":
    case "uint":
      return { ...integerType(name === "int", width ?? INTEGER_WIDTH), isUnsized: width === undefined };
    case "angle":
      requireAtMost(width ?? 0, MAX_ANGLE_WIDTH, "the width of this angle", at);
      return angleType(width ?? ANGLE_WIDTH);
    case "float":
    case "complex":
      if (width === undefined || width === 32 || width === 64) return { kind: name, width: width ?? 64 };
      throw unsupported(`float[${width}]`, "use float[32] or float[64]", at);
  }
}

export function checkType(checker: Checker, node: Syntax.ScalarType | Syntax.ArrayType): QasmType {
  if (node.kind === "scalar") return checkElementType(checker, node);
  if (node.sizes === undefined) throw misplaced("#dim belongs in a subroutine's parameter", "give the sizes", node.at);
  const shape = node.sizes.map((size) => checker.size(size));
  requireAtMost(shape.length, LIMITS.nesting, "the number of dimensions", node.at);
  requireAtMost(product(shape), LIMITS.width, "the size of this array", node.at);
  return { kind: "array", element: checkElementType(checker, node.element), shape };
}
