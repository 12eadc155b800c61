import { lazy } from "../../../support/memoize.js";
import { KERNELS, LANES, moduleOf, unrolled, type KernelId } from "./kernels.js";
import { ADDRESS_SHIFT, CONSTANTS_ADDRESS, MEMORY_PAGES, writeFactor, type Kernel } from "./layout.js";

/** Each memory reserves gigabytes of address space, so thousands of branches cannot have one each. */
const POOL_SIZE = 16;

const CONSTANTS = CONSTANTS_ADDRESS / 8;

export interface WorkspaceHolder {
  /** Called when the workspace is needed for another state. The holder must copy its amplitudes out. */
  evict(): void;
}

/** The pooled workspaces, from the one leased longest ago. */
const pool: Workspace[] = [];

/** A workspace outside the pool, which keeps nothing from one use to the next. */
export const scratchWorkspace: () => Workspace = lazy(() => new Workspace());

/** A WebAssembly memory that holds one state, or one block of a larger state, with the kernels bound to it. */
export class Workspace {
  private readonly memory = new WebAssembly.Memory({ initial: MEMORY_PAGES });
  /** The whole memory, which starts with the amplitudes. */
  readonly doubles = new Float64Array(this.memory.buffer);
  /** Those that `bind` has been asked for. */
  readonly kernels: Kernel[] = [];
  private holder: WorkspaceHolder | undefined;

  static lease(holder: WorkspaceHolder): Workspace {
    const vacant = pool.findLastIndex((workspace) => workspace.holder === undefined);
    const workspace = vacant < 0 && pool.length < POOL_SIZE ? new Workspace() : pool.splice(Math.max(vacant, 0), 1)[0];
    workspace.holder?.evict();
    workspace.holder = holder;
    pool.push(workspace);
    return workspace;
  }

  release(): void {
    this.holder = undefined;
  }

  bind(kernel: KernelId): Kernel {
    return (this.kernels[kernel] ??= new WebAssembly.Instance(moduleOf(kernel), { env: { memory: this.memory } })
      .exports.run as Kernel);
  }

  /** The arguments after `qubits` are masks of amplitude indices. */
  apply(
    kernel: KernelId,
    matrix: Float64Array,
    qubits: number,
    controls: number,
    pattern: number,
    first: number,
    second: number,
  ): void {
    for (let index = 0; index < matrix.length; index += 2) {
      writeFactor(this.doubles, CONSTANTS + 2 * index, matrix[index], matrix[index + 1]);
    }
    this.call(kernel, 0, ((1 << qubits) - 1) & ~(controls | first | second), pattern, first, second);
  }

  norms(qubits: number, target: number, probabilities: Float64Array): void {
    const { doubles } = this;
    this.call(KERNELS.norms, 0, (1 << qubits) - 1 - target, 0, target, 0);
    probabilities[0] = doubles[CONSTANTS] + doubles[CONSTANTS + 1];
    probabilities[1] = doubles[CONSTANTS + 2] + doubles[CONSTANTS + 3];
  }

  /** Writes the amplitudes at `pattern` plus each subset of `free`, times a factor, in a row from the index `start`. */
  pack(free: number, pattern: number, start: number, re: number, im: number): void {
    writeFactor(this.doubles, CONSTANTS, re, im);
    this.call(im === 0 ? KERNELS.packReal : KERNELS.packComplex, start, free, pattern, 0, 0);
  }

  private call(kernel: KernelId, entry: number, free: number, pattern: number, first: number, second: number): void {
    const lanes = (free & LANES) === LANES ? LANES : 0;
    this.bind(lanes === 0 ? kernel : unrolled(kernel))(
      CONSTANTS_ADDRESS,
      entry << ADDRESS_SHIFT,
      (free - lanes) << ADDRESS_SHIFT,
      pattern << ADDRESS_SHIFT,
      first << ADDRESS_SHIFT,
      second << ADDRESS_SHIFT,
      0,
    );
  }
}
