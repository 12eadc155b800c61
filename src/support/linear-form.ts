/** A constant plus multiples of variables. It is immutable, and no coefficient is zero. */
export class LinearForm<Variable> {
  constructor(
    readonly constant: number,
    readonly coefficients: ReadonlyMap<Variable, number> = new Map(),
  ) {}

  static of<Variable>(value: number | LinearForm<Variable>): LinearForm<Variable> {
    return typeof value === "number" ? new LinearForm(value) : value;
  }

  static variable<Variable>(variable: Variable): LinearForm<Variable> {
    return new LinearForm(0, new Map([[variable, 1]]));
  }

  get isConstant(): boolean {
    return this.coefficients.size === 0;
  }

  /** This plus `factor` times `other`. A coefficient that cancels to within a relative `tolerance` is dropped. */
  plus(other: number | LinearForm<Variable>, factor: number = 1, tolerance: number = 0): LinearForm<Variable> {
    if (typeof other === "number") return new LinearForm(this.constant + factor * other, this.coefficients);
    const coefficients = new Map(this.coefficients);
    for (const [variable, coefficient] of other.coefficients) {
      const sum = (coefficients.get(variable) ?? 0) + factor * coefficient;
      if (Math.abs(sum) <= tolerance * Math.abs(factor * coefficient)) coefficients.delete(variable);
      else coefficients.set(variable, sum);
    }
    return new LinearForm(this.constant + factor * other.constant, coefficients);
  }

  times(factor: number): LinearForm<Variable> {
    return new LinearForm<Variable>(0).plus(this, factor);
  }

  /** The product, unless it is not linear. */
  timesForm(other: LinearForm<Variable>): LinearForm<Variable> | undefined {
    return this.isConstant ? other.times(this.constant) : other.isConstant ? this.times(other.constant) : undefined;
  }
}
