/** A complex number. */
export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** What inputs accept instead of a complex number. */
export type ComplexLike = Complex | number;

/** Makes the complex number `re + i·im`. */
export function complex(re: number, im: number = 0): Complex {
  return { re, im };
}

export function times(left: Complex, right: Complex): Complex {
  return complex(left.re * right.re - left.im * right.im, left.re * right.im + left.im * right.re);
}

/** An outcome whose probability is below this fraction of its branch's is treated as impossible. */
export const ZERO_PROBABILITY = 1e-20;
