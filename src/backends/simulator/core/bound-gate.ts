import { checkAngle } from "../../../ir/checks.js";
import { GATES, type GateName, type GateRow } from "../../../ir/gates.js";

/** A gate with its angles and matrix. Compiled code keeps one for each site and binds it again in place. */
export class BoundGate {
  readonly row: GateRow;
  readonly angles = [NaN, NaN, NaN];
  /** Copied from the row, as rows differ in layout and so are slow to read. */
  readonly targets: number;
  readonly diagonal: boolean;
  readonly permutes: boolean;
  /** By rows, as `re, im`. */
  readonly matrix: Float64Array;

  constructor(readonly name: GateName) {
    this.row = GATES[name];
    this.targets = this.row.targets;
    this.diagonal = this.row.shape === "diagonal";
    this.permutes = this.row.shape === "permutation";
    this.matrix = new Float64Array(2 * 4 ** this.row.targets);
    if (this.row.angles === 0) this.bind();
  }

  bind(first: number = 0, second: number = 0, third: number = 0): this {
    const { angles } = this;
    if (angles[0] === first && angles[1] === second && angles[2] === third) return this;
    if (!Number.isFinite(first + second + third)) [first, second, third].forEach(checkAngle);
    angles[0] = first;
    angles[1] = second;
    angles[2] = third;
    this.row.write(this.matrix, first, second, third);
    return this;
  }
}
