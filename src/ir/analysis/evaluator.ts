import { locateError } from "../../support/errors.js";
import type { Op, Region } from "../program.js";
import { isConstant, type Constant, type Operand, type Value } from "../values.js";

/**
 * Evaluates regions op by op, with an `Item` for each value: a datum in the interpreter, a formula in a diagram. It
 * stores the values and attaches locations to errors. A subclass defines what constants and ops mean.
 */
export abstract class Evaluator<Item> {
  private readonly items = new Map<Value, Item>();

  readonly read = (operand: Operand): Item =>
    isConstant(operand) ? this.constant(operand) : (this.items.get(operand) as Item);

  bind(values: readonly Value[], items: readonly Item[]): void {
    values.forEach((value, index) => this.items.set(value, items[index]));
  }

  /** Returns the items of the region's yields. What the region captures must be bound already. */
  run(region: Region, inputs: readonly Item[]): Item[] {
    this.bind(region.parameters, inputs);
    for (const op of region.ops) {
      try {
        this.bind(op.results, this.apply(op, op.operands.map(this.read)));
      } catch (error) {
        throw locateError(error, op.location);
      }
    }
    return region.yields.map(this.read);
  }

  protected abstract constant(operand: Constant): Item;

  /** Returns the items of the op's results, given those of its operands. */
  protected abstract apply(op: Op, inputs: Item[]): readonly Item[];
}
