import { bitsOf, compress, countBits } from "../../../support/linalg/masks.js";
import { lazy } from "../../../support/memoize.js";
import { KERNELS, LANES, unrolled, type KernelId } from "../wasm/kernels.js";
import {
  ADDRESS_SHIFT,
  CONSTANTS_ADDRESS,
  CONSTANTS_BYTES,
  FACTOR_BYTES,
  FLIPS_OFFSET,
  TABLE_OFFSET,
  VECTOR_BYTES,
  writeFactor,
} from "../wasm/layout.js";
import type { QueuedGate, QueuedPhase } from "./gates/operations.js";
import type { KernelPass, TablePass } from "./passes.js";
import type { KernelCall, KernelProgram } from "./threads/job.js";

/** A cosine is at least 2⁻⁵², so amplitudes that are scaled by about this are far from underflow. */
const LEAST_GAIN = 2 ** -200;

/** The constants of the program that is being written. */
const staging = lazy(() => new ArrayBuffer(CONSTANTS_BYTES));

/**
 * Turns passes into kernel calls on blocks of these qubits. There is more than one program only if the constants take more
 * than `capacity` bytes. Each is valid until the next is asked for.
 */
export function* kernelProgramsOf(
  passes: readonly KernelPass[],
  block: number,
  capacity: number,
): Generator<KernelProgram> {
  const gains = gainsOf(passes);
  const writer = new KernelProgramWriter(block);
  for (let index = 0; index < passes.length; index++) {
    const pass = passes[index];
    if (writer.bytes > 0 && writer.bytes + bytesAtMost(pass) > capacity) yield writer.finish();
    if (pass.kind === "gate") writer.writeGate(pass);
    else writer.writeTablePass(pass, gains[index]);
  }
  if (passes.length > 0) yield writer.finish();
}

/** Leaves in each block's first two vectors of constants what the `norms` kernel does. */
export function normsProgram(target: number, block: number): KernelProgram {
  const writer = new KernelProgramWriter(block);
  writer.addStep(KERNELS.norms, 2 * VECTOR_BYTES, [target], 0, 0);
  return writer.finish();
}

const readBy = (phases: readonly QueuedPhase[]): number => phases.reduce((mask, { reads }) => mask | reads, 0);

function bytesAtMost(pass: KernelPass): number {
  if (pass.kind === "gate") return 16 * FACTOR_BYTES;
  const qubits = pass.rotations.reduce((mask, { mixes }) => mask | mixes, readBy(pass.phases));
  return TABLE_OFFSET + (FACTOR_BYTES << countBits(qubits));
}

/**
 * The kernels leave out the cosines of rotations. This returns a factor for each pass that makes up for them. A pass that has
 * a table anyway takes those of the rotations after it, at no cost.
 */
function gainsOf(passes: readonly KernelPass[]): Float64Array {
  const gains = new Float64Array(passes.length).fill(1);
  let scaled = -1;
  passes.forEach((pass, index) => {
    if (pass.kind === "gate" || pass.rotations.length === 0) return;
    if (scaled < 0 || pass.phases.length > 0 || gains[scaled] < LEAST_GAIN) scaled = index;
    for (const { tangent } of pass.rotations) gains[scaled] /= Math.sqrt(1 + tangent * tangent);
  });
  return gains;
}

class KernelProgramWriter {
  bytes = 0;
  private readonly doubles = new Float64Array(staging());
  private readonly integers = new Int32Array(staging());
  private steps: KernelCall[] = [];

  constructor(private readonly block: number) {}

  finish(): KernelProgram {
    const program = { steps: this.steps, constants: this.doubles.subarray(0, this.bytes / 8) };
    this.steps = [];
    this.bytes = 0;
    return program;
  }

  writeGate({ kernel, matrix, mixes, reads, pattern, first }: QueuedGate): void {
    for (let index = 0; index < matrix.length; index += 2) {
      writeFactor(this.doubles, this.bytes / 8 + 2 * index, matrix[index], matrix[index + 1]);
    }
    this.addStep(kernel, (matrix.length / 2) * FACTOR_BYTES, [first, mixes ^ first], reads, pattern);
  }

  writeTablePass({ phases, rotations }: TablePass, gain: number): void {
    const { doubles, block, bytes } = this;
    const targets = rotations.map(({ mixes }) => mixes);
    rotations.forEach(({ tangent }, index) => {
      doubles[bytes / 8 + 2 * index] = doubles[bytes / 8 + 2 * index + 1] = tangent;
    });
    if (phases.length === 0 && gain === 1) {
      return this.addStep(KERNELS.pass.none[targets.length], FLIPS_OFFSET, targets, 0, 0);
    }

    // Phases alone need not visit the amplitudes where a qubit that they all read is 0.
    const controls = targets.length > 0 ? 0 : phases.reduce((mask, { reads }) => mask & reads, -1);
    const context = readBy(phases) & ~controls & ~targets.reduce((mask, target) => mask | target, 0);
    const [inner, outer] = [context & block, context & ~block];
    // The index into the table has the targets lowest, and highest the qubits that are fixed for a whole block.
    const order = [...targets, ...bitsOf(inner), ...bitsOf(outer)];
    const real = this.writeTable(phases, order, gain);

    const groupBytes = FACTOR_BYTES << targets.length;
    let flip = 0;
    bitsOf(block).forEach((bit, position) => {
      flip |= compress(bit, inner) * groupBytes;
      this.integers[(bytes + FLIPS_OFFSET) / 4 + ADDRESS_SHIFT + position] = flip;
    });
    const kernel = KERNELS.pass[real ? "real" : "complex"][targets.length];
    const size = TABLE_OFFSET + (FACTOR_BYTES << order.length);
    this.addStep(kernel, size, targets, controls, controls, context, groupBytes << countBits(inner));
  }

  addStep(
    kernel: KernelId,
    bytes: number,
    targets: readonly number[],
    controls: number,
    pattern: number,
    context: number = 0,
    stride: number = 0,
  ): void {
    const { block } = this;
    const addressOf = (mask: number): number => compress(mask, block) << ADDRESS_SHIFT;
    const [first = 0, second = 0, third = 0] = targets;
    const free = compress(~(controls | first | second | third), block);
    const lanes = (free & ~compress(context, block) & LANES) === LANES ? LANES : 0;
    this.steps.push({
      kernel: lanes === 0 ? kernel : unrolled(kernel),
      outerControls: controls & ~block,
      outerPattern: pattern & ~block,
      selectors: context & ~block,
      stride,
      constants: CONSTANTS_ADDRESS + this.bytes,
      free: (free - lanes) << ADDRESS_SHIFT,
      pattern: addressOf(pattern),
      first: addressOf(first),
      second: addressOf(second),
      third: addressOf(third),
    });
    this.bytes += bytes;
  }

  /** Returns whether every factor is real. */
  private writeTable(phases: readonly QueuedPhase[], order: readonly number[], gain: number): boolean {
    const { doubles } = this;
    const start = (this.bytes + TABLE_OFFSET) / 8;
    const masks = phases.map(({ reads }) =>
      order.reduce((ones, bit, place) => (reads & bit ? ones | (1 << place) : ones), 0),
    );
    writeFactor(doubles, start, gain, 0);
    // The table doubles with each qubit, and a phase goes in as soon as its qubits are there, while the table is small.
    for (let size = 1; size <= 1 << order.length; size *= 2) {
      doubles.copyWithin(start + 4 * (size >> 1), start, start + 4 * (size >> 1));
      masks.forEach((ones, which) => {
        if (ones < size >> 1) return;
        const { re, im } = phases[which];
        for (let index = ones; index < size; index = (index + 1) | ones) {
          const at = start + 4 * index;
          writeFactor(doubles, at, doubles[at] * re - doubles[at + 3] * im, doubles[at] * im + doubles[at + 3] * re);
        }
      });
    }
    return phases.every(({ im }) => im === 0);
  }
}
