import { f64x2, i32, WasmFunction, type WasmInteger, type WasmLocal, type WasmVector } from "./assembler.js";
import { FACTOR_BYTES, FLIPS_OFFSET, TABLE_OFFSET, VECTOR_BYTES } from "./layout.js";

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** The amplitudes that differ only in the targets, by the targets' values. */
interface AmplitudeTuple {
  readonly lane: number;
  load(index: number): WasmLocal<"v128">;
  store(index: number, value: WasmVector): void;
}

/** A function with the parameters of a `Kernel`. */
class KernelBuilder extends WasmFunction {
  readonly constants: WasmLocal<"i32">;
  readonly entry: WasmLocal<"i32">;
  private readonly base = this.local(i32.constant(0));

  /** The loop's body is repeated for `lanes` neighbouring groups, which share the work of finding their addresses. */
  constructor(private readonly lanes: number) {
    super(7);
    [this.constants, this.entry] = this.parameters;
  }

  constant(offset: number): WasmLocal<"v128"> {
    return this.local(f64x2.load(this.constants, offset));
  }

  /** Loops over the groups of amplitudes. `advance` is given the next group's address, before its fixed bits are set. */
  forEachGroup(targets: number, visit: (group: AmplitudeTuple) => void, advance?: (base: WasmInteger) => void): void {
    const [free, pattern, ...targetBits] = this.parameters.slice(2);
    const offsets = range(2 ** targets).map((index) =>
      this.local(targetBits.filter((_, bit) => (index >> bit) & 1).reduce<WasmInteger>(i32.or, pattern)),
    );
    this.repeat(() => {
      const addresses = offsets.map((offset) => this.local(i32.or(this.base, offset)));
      for (const lane of range(this.lanes)) {
        visit({
          lane,
          load: (index) => this.local(f64x2.load(addresses[index], lane * VECTOR_BYTES)),
          store: (index, value) => this.store(addresses[index], lane * VECTOR_BYTES, value),
        });
      }
      // Subtracting a mask counts through its subsets, and comes back to zero after the last.
      this.set(this.base, i32.and(i32.sub(this.base, free), free));
      advance?.(this.base);
      return this.base;
    });
  }
}

function multiply(amplitude: WasmLocal<"v128">, re: WasmVector, im?: WasmVector): WasmVector {
  const straight = f64x2.mul(re, amplitude);
  return im === undefined ? straight : f64x2.add(straight, f64x2.mul(im, f64x2.swapLanes(amplitude)));
}

/** Applies the matrix in the constants, of which only the entries that `uses` names may be non-zero. */
export function matrixKernel(
  lanes: number,
  targets: number,
  entries: "real" | "complex",
  uses: (row: number, column: number) => boolean = () => true,
): WasmFunction {
  const kernel = new KernelBuilder(lanes);
  const size = 2 ** targets;
  const rows = range(size).map((row) =>
    range(size)
      .filter((column) => uses(row, column))
      .map((column) => {
        const offset = (row * size + column) * FACTOR_BYTES;
        const im = entries === "real" ? undefined : kernel.constant(offset + VECTOR_BYTES);
        return { column, re: kernel.constant(offset), im };
      }),
  );
  kernel.forEachGroup(targets, (group) => {
    const inputs = range(size).map(group.load);
    rows.forEach((terms, row) => {
      const products = terms.map(({ column, re, im }) => multiply(inputs[column], re, im));
      group.store(row, products.reduce(f64x2.add));
    });
  });
  return kernel;
}

/** Exchanges two amplitudes of each group, with no arithmetic. */
export function exchangeKernel(lanes: number, targets: number, one: number, other: number): WasmFunction {
  const kernel = new KernelBuilder(lanes);
  kernel.forEachGroup(targets, (group) => {
    const held = group.load(one);
    group.store(one, group.load(other));
    group.store(other, held);
  });
  return kernel;
}

export type TableKind = "none" | "real" | "complex";

/**
 * Multiplies a group by factors from a table, and then rotates each target by `[[1, −t], [t, 1]]`, all in registers.
 * That is a rotation without its cosine, at one multiplication and one addition an amplitude.
 */
export function passKernel(lanes: number, targets: number, table: TableKind): WasmFunction {
  const kernel = new KernelBuilder(lanes);
  const { constants, entry } = kernel;
  const tangents = range(targets).map((target) => kernel.constant(target * VECTOR_BYTES));

  const visit = (group: AmplitudeTuple): void => {
    const factors = kernel.local(i32.add(constants, entry));
    const phased = (index: number): WasmVector => {
      const amplitude = group.load(index);
      if (table === "none") return amplitude;
      const offset = TABLE_OFFSET + index * FACTOR_BYTES;
      const im = table === "real" ? undefined : f64x2.load(factors, offset + VECTOR_BYTES);
      return kernel.local(multiply(amplitude, f64x2.load(factors, offset), im));
    };
    const turned = (start: number, count: number): WasmVector[] => {
      if (count === 0) return [phased(start)];
      const zeros = turned(start, count - 1);
      // V8 puts every load ahead of the arithmetic, and runs out of registers. An early store holds back half of them.
      if (count === 3 && table !== "none") group.store(start, zeros[0]);
      const ones = turned(start + zeros.length, count - 1);
      const tangent = tangents[count - 1];
      return [
        ...zeros.map((zero, index) => kernel.local(f64x2.sub(zero, f64x2.mul(tangent, ones[index])))),
        ...ones.map((one, index) => kernel.local(f64x2.add(one, f64x2.mul(tangent, zeros[index])))),
      ];
    };
    turned(0, targets).forEach((value, index) => group.store(index, value));
  };
  const followTable = (base: WasmInteger): void => {
    const flip = i32.add(constants, i32.shiftLeft(i32.trailingZeros(base), i32.constant(2)));
    kernel.set(entry, i32.xor(entry, i32.load(flip, FLIPS_OFFSET)));
  };
  kernel.forEachGroup(targets, visit, table === "none" ? undefined : followTable);
  return kernel;
}

/** Leaves in the constants a vector for each value of the target: the sums of the squares of `re` and of `im`. */
export function normsKernel(lanes: number): WasmFunction {
  const kernel = new KernelBuilder(lanes);
  const sums = range(2).map(() => range(lanes).map((): WasmLocal<"v128"> => kernel.local(f64x2.zero)));
  kernel.forEachGroup(1, ({ lane, load }) =>
    sums.forEach((byLane, bit) => {
      const amplitude = load(bit);
      kernel.set(byLane[lane], f64x2.add(byLane[lane], f64x2.mul(amplitude, amplitude)));
    }),
  );
  sums.forEach((byLane: WasmVector[], bit) =>
    kernel.store(kernel.constants, bit * VECTOR_BYTES, byLane.reduce(f64x2.add)),
  );
  return kernel;
}

/** Writes the amplitudes that it visits, times the factor in the constants, one after another from the address `entry`. */
export function packKernel(lanes: number, factor: "real" | "complex"): WasmFunction {
  const kernel = new KernelBuilder(lanes);
  const re = kernel.constant(0);
  const im = factor === "real" ? undefined : kernel.constant(VECTOR_BYTES);
  kernel.forEachGroup(
    0,
    ({ lane, load }) => kernel.store(kernel.entry, lane * VECTOR_BYTES, multiply(load(0), re, im)),
    () => kernel.set(kernel.entry, i32.add(kernel.entry, i32.constant(lanes * VECTOR_BYTES))),
  );
  return kernel;
}
