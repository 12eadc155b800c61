/** Complex coefficients from the lowest order up, or the values of a function on a grid. */
export interface Series {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export function zeros(length: number): Series {
  return { re: new Float64Array(length), im: new Float64Array(length) };
}

/** A copy, cut off or padded with zeros, and multiplied by `factor`. */
export function resized({ re, im }: Series, length: number, factor: number = 1): Series {
  const copy = zeros(length);
  for (let index = 0; index < Math.min(length, re.length); index++) {
    copy.re[index] = factor * re[index];
    copy.im[index] = factor * im[index];
  }
  return copy;
}

export function largestModulus({ re, im }: Series): number {
  return re.reduce((largest, part, index) => Math.max(largest, Math.hypot(part, im[index])), 0);
}

export function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(least));
}

/** The values of a polynomial at the `count`-th roots of unity. `count` is a power of two above its degree. */
export function valuesOnCircle(polynomial: Series, count: number): Series {
  return fourier(resized(polynomial, count), 1);
}

/** The inverse of `valuesOnCircle`. */
export function coefficientsOf(values: Series): Series {
  return fourier(resized(values, values.re.length, 1 / values.re.length), -1);
}

/** Cooley and Tukey's transform, in place. Each root is computed directly, since a recurrence would lose digits. */
function fourier(series: Series, sign: 1 | -1): Series {
  const { re, im } = series;
  const count = re.length;
  for (let index = 1, reversed = 0; index < count; index++) {
    let bit = count >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
    if (index < reversed) {
      [re[index], re[reversed]] = [re[reversed], re[index]];
      [im[index], im[reversed]] = [im[reversed], im[index]];
    }
  }
  const roots = zeros(count >> 1);
  for (let half = 1; half < count; half *= 2) {
    for (let step = 0; step < half; step++) {
      roots.re[step] = Math.cos((Math.PI * step) / half);
      roots.im[step] = sign * Math.sin((Math.PI * step) / half);
    }
    for (let start = 0; start < count; start += 2 * half) {
      for (let step = 0, low = start, high = start + half; step < half; step++, low++, high++) {
        const turnedRe = roots.re[step] * re[high] - roots.im[step] * im[high];
        const turnedIm = roots.re[step] * im[high] + roots.im[step] * re[high];
        re[high] = re[low] - turnedRe;
        im[high] = im[low] - turnedIm;
        re[low] += turnedRe;
        im[low] += turnedIm;
      }
    }
  }
  return series;
}
