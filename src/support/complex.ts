/** A complex number. */
export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** What inputs accept in place of a complex number. */
export type ComplexLike = Complex | number;

/** Makes the complex number `re + i·im`. */
export function complex(re: number, im: number = 0): Complex {
  return { re, im };
}

export function times(left: Complex, right: Complex): Complex {
  return complex(left.re * right.re - left.im * right.im, left.re * right.im + left.im * right.re);
}

/** An outcome whose probability is under this fraction of its branch does not happen. */
export const ZERO_PROBABILITY = 1e-20;
