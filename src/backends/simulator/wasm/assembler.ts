// Just enough of the WebAssembly binary format for the kernels. Expressions are trees that carry their
// type, so an ill-typed kernel does not compile, and the operand stack balances by construction.

export type WasmType = "i32" | "v128";

export interface WasmExpression<Type extends WasmType> {
  readonly type: Type;
  readonly code: readonly number[];
}

export interface WasmLocal<Type extends WasmType> extends WasmExpression<Type> {
  readonly index: number;
}

export type WasmInteger = WasmExpression<"i32">;
/** Two doubles. */
export type WasmVector = WasmExpression<"v128">;

const TYPE_CODES: Readonly<Record<WasmType, number>> = { i32: 0x7f, v128: 0x7b };

function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signed(value >> 7)];
}

const simd = (opcode: number): number[] => [0xfd, ...unsigned(opcode)];

function binary<Type extends WasmType>(type: Type, opcode: readonly number[]) {
  return (left: WasmExpression<Type>, right: WasmExpression<Type>): WasmExpression<Type> => ({
    type,
    code: [...left.code, ...right.code, ...opcode],
  });
}

const ALIGN_4 = 2;
const ALIGN_16 = 4;

export const i32 = {
  constant: (value: number): WasmInteger => ({ type: "i32", code: [0x41, ...signed(value)] }),
  add: binary("i32", [0x6a]),
  sub: binary("i32", [0x6b]),
  and: binary("i32", [0x71]),
  or: binary("i32", [0x72]),
  xor: binary("i32", [0x73]),
  shiftLeft: binary("i32", [0x74]),
  trailingZeros: (value: WasmInteger): WasmInteger => ({ type: "i32", code: [...value.code, 0x68] }),
  load: (address: WasmInteger, offset: number): WasmInteger => ({
    type: "i32",
    code: [...address.code, 0x28, ALIGN_4, ...unsigned(offset)],
  }),
};

export const f64x2 = {
  zero: { type: "v128", code: [...simd(0x0c), ...new Uint8Array(16)] } as WasmVector,
  add: binary("v128", simd(0xf0)),
  sub: binary("v128", simd(0xf1)),
  mul: binary("v128", simd(0xf2)),
  load: (address: WasmInteger, offset: number): WasmVector => ({
    type: "v128",
    code: [...address.code, ...simd(0x00), ALIGN_16, ...unsigned(offset)],
  }),
  swapLanes: (vector: WasmLocal<"v128">): WasmVector => ({
    type: "v128",
    code: [...vector.code, ...vector.code, ...simd(0x0d), 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7],
  }),
};

/** A function of `i32` parameters with no result. */
export class WasmFunction {
  readonly parameters: readonly WasmLocal<"i32">[];
  private readonly locals: WasmType[] = [];
  private readonly code: number[] = [];

  constructor(parameterCount: number) {
    this.parameters = Array.from({ length: parameterCount }, (_, index) => localAt("i32", index));
  }

  local<Type extends WasmType>(initial: WasmExpression<Type>): WasmLocal<Type> {
    const local = localAt(initial.type, this.parameters.length + this.locals.push(initial.type) - 1);
    this.set(local, initial);
    return local;
  }

  set<Type extends WasmType>(local: WasmLocal<Type>, value: WasmExpression<Type>): void {
    this.code.push(...value.code, 0x21, ...unsigned(local.index));
  }

  store(address: WasmInteger, offset: number, value: WasmVector): void {
    this.code.push(...address.code, ...value.code, ...simd(0x0b), ALIGN_16, ...unsigned(offset));
  }

  /** Runs `body` again until the integer that it returns is zero. */
  repeat(body: () => WasmInteger): void {
    this.code.push(0x03, 0x40);
    const condition = body();
    this.code.push(...condition.code, 0x0d, 0, 0x0b);
  }

  encode(): number[] {
    return sized([...listOf(this.locals.map((type) => [1, TYPE_CODES[type]])), ...this.code, 0x0b]);
  }
}

function localAt<Type extends WasmType>(type: Type, index: number): WasmLocal<Type> {
  return { type, index, code: [0x20, ...unsigned(index)] };
}

const sized = (bytes: readonly number[]): number[] => [...unsigned(bytes.length), ...bytes];
const listOf = (items: readonly (readonly number[])[]): number[] => [...unsigned(items.length), ...items.flat()];
const text = (name: string): number[] => sized([...new TextEncoder().encode(name)]);
const section = (id: number, items: readonly (readonly number[])[]): number[] => [id, ...sized(listOf(items))];

/** A module that imports `env.memory` and exports the function as `run`. */
export function assemble(body: WasmFunction): Uint8Array<ArrayBuffer> {
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  return Uint8Array.from([
    ...header,
    ...section(1, [[0x60, ...listOf(body.parameters.map(() => [TYPE_CODES.i32])), 0]]),
    ...section(2, [[...text("env"), ...text("memory"), 0x02, 0, 1]]),
    ...section(3, [[0]]),
    ...section(7, [[...text("run"), 0x00, 0]]),
    ...section(10, [body.encode()]),
  ]);
}
