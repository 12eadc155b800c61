import { invalidArgument, requireFunction, requireOptions } from "../../support/arguments.js";
import { decodeText } from "../../support/decode-text.js";
import { KetraceError } from "../../support/errors.js";
import { Location } from "../../support/location.js";
import { getOrCreate } from "../../support/memoize.js";
import { attributesAreValid } from "../attributes.js";
import { verify } from "../authoring/checked.js";
import { deepFreeze } from "../authoring/freeze.js";
import type { Facts, HostFunction, Op, Program, Region, Routine, StateEdge } from "../program.js";
import { constant, createValue, EMPTY_TAPE, isScalarType, NO_QUBITS, TYPES, typesOf } from "../values.js";
import type { Operand, Scalar, Type, Value } from "../values.js";
import { VARIANT_ATTRIBUTES } from "./print.js";
import type { Scanner } from "./scanner.js";
import { firstVersionWith, scanLatest, versionOf } from "./versions.js";

const WORD = /^[A-Za-z_]\w*$/;
const INTEGER = /^\d+$/;

/** Keeps hostile text from exhausting the stack of this parser, or of a pass. */
const MAX_NESTING = 200;

/** The options of `parse`. */
export interface ParseOptions {
  /** The file name that errors report. */
  readonly file?: string;
  /**
   * The function for each name that `host` ops call. The key is `"decode"` for `@decode`, and `"decode#1"` for
   * `@decode#1`. A name that is left out fails when it is called.
   */
  readonly hostFunctions?: Readonly<Record<string, (...args: never[]) => unknown>>;
}

/**
 * Parses and verifies the text that `print` writes, given as a string or as a file's bytes in any common encoding. The
 * last routine is the program.
 */
export function parse(source: string | Uint8Array, options: ParseOptions = {}): Program {
  requireOptions("parse", options, ["file", "hostFunctions"]);
  const { file = "<ir>", hostFunctions = {} } = options;
  if (typeof hostFunctions !== "object" || hostFunctions === null)
    throw invalidArgument("hostFunctions", "an object", hostFunctions);
  const bindings = new Map(Object.entries(hostFunctions));
  for (const [name, bound] of bindings) requireFunction(`the host function ${name}`, bound);
  const text = source instanceof Uint8Array ? decodeText(source) : source;
  if (typeof text !== "string") throw invalidArgument("the IR text", "a string, or the bytes of a file", text);
  const read = (pointsAtText: boolean): Program => {
    const program = new Parser(scanLatest(text, file), versionOf(text, file), bindings, pointsAtText).program();
    verify(program);
    return program;
  };
  try {
    return deepFreeze(read(false));
  } catch (error) {
    // The verifier reports the op's location in the traced source. Parsing again makes the error point into this text.
    if (error instanceof KetraceError && error.code !== "ir-syntax") read(true);
    throw error;
  }
}

class Parser {
  private readonly routines = new Map<string, Routine>();
  private readonly hostFunctions = new Map<string, HostFunction>();
  private values = new Map<string, Value>();
  private depth = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly version: number,
    private readonly bindings: ReadonlyMap<string, HostFunction["implementation"]>,
    private readonly pointsAtText: boolean,
  ) {}

  program(): Program {
    let last: Routine;
    do last = this.routine();
    while (this.scanner.token !== "");
    return last;
  }

  private routine(): Routine {
    const { scanner } = this;
    scanner.expect("routine");
    const { location } = scanner;
    const { name, key } = this.calleeName();
    if (this.routines.has(key)) throw scanner.error(`@${name} is defined twice`, location);
    this.values = new Map();
    const routine: Routine = {
      name,
      body: this.region(),
      ...(scanner.accept("meaning") && { meaning: { forward: this.region(), backward: this.region() } }),
      ...(scanner.accept("permeable") && { facts: this.facts() }),
      ...(scanner.accept("inverse") && { inverse: this.routineReference() }),
      ...(scanner.accept("controlled") && { controlled: this.routineReference() }),
    };
    this.routines.set(key, routine);
    return routine;
  }

  private facts(): Facts {
    const { scanner } = this;
    scanner.expect("(");
    const permeable = scanner.list(")", () => Number(scanner.match(INTEGER, "a parameter's position")));
    return { permeable, qfree: scanner.accept("qfree") };
  }

  private calleeName(): { name: string; count: string; key: string } {
    const { scanner } = this;
    scanner.expect("@");
    const name = WORD.test(scanner.token) ? scanner.next() : scanner.string();
    const count = scanner.accept("#") ? scanner.match(INTEGER, "an integer") : "0";
    return { name, count, key: `${count}#${name}` };
  }

  private hostFunction(): HostFunction {
    const { name, count, key } = this.calleeName();
    const implementation = this.bindings.get(count === "0" ? name : `${name}#${count}`);
    return getOrCreate(this.hostFunctions, key, () => (implementation ? { name, implementation } : { name }));
  }

  private routineReference(): Routine {
    const { location } = this.scanner;
    const { name, key } = this.calleeName();
    const routine = this.routines.get(key);
    if (routine === undefined) throw this.scanner.error(`@${name} is not defined above its use`, location);
    return routine;
  }

  private region(): Region {
    const { scanner } = this;
    if (++this.depth > MAX_NESTING) throw scanner.error(`regions are nested more than ${MAX_NESTING} deep`);
    scanner.expect("(");
    const parameters = scanner.list(")", () => this.definition());
    const before = scanner.accept("[") ? this.closing("]", this.definition("state")) : undefined;
    scanner.expect("{");
    const ops: Op[] = [];
    while (!scanner.accept("yield")) ops.push(this.op());
    const yields = this.operands();
    let state: StateEdge | undefined;
    if (before !== undefined) {
      scanner.expect("[");
      state = { before, after: this.closing("]", this.use()) };
    }
    this.depth--;
    return this.closing("}", { parameters, ops, yields, state });
  }

  private op(): Op {
    const { scanner } = this;
    const start = scanner.location;
    const results = scanner.token.startsWith("%") ? scanner.list("=", () => this.definition()) : [];
    const name = scanner.match(WORD, "an op or yield");
    if (firstVersionWith(name) > this.version)
      throw scanner.error(`${name} is not an op in version ${this.version} of the IR format`, start);
    const attributes: Record<string, unknown> = {};
    if (Object.hasOwn(VARIANT_ATTRIBUTES, name)) {
      scanner.expect(".");
      attributes[VARIANT_ATTRIBUTES[name]] = scanner.match(WORD, "a name");
    }
    if (name === "call") attributes.callee = this.routineReference();
    if (name === "host") attributes.callee = this.hostFunction();
    if (name === "measure" || name === "pop" || name === "host")
      attributes.types = typesOf(results.slice(name === "pop" ? 1 : 0));
    const operands = this.operands();
    const written = scanner.accept("{") ? Object.fromEntries(scanner.list("}", () => this.attribute())) : {};
    const head = { name, attributes: { ...attributes, ...written } } as Op;
    if (!attributesAreValid(head) || Object.keys(written).some((key) => key in attributes))
      throw scanner.error(`${name} is not an op, or has the wrong attributes`, start);
    const state = scanner.accept("[") ? this.stateEdge() : undefined;
    const location = scanner.accept("at") ? this.location() : undefined;
    const regions: Region[] = [];
    while (scanner.token === "(") regions.push(this.region());
    return { ...head, operands, results, regions, state, location: this.pointsAtText ? start : location };
  }

  private stateEdge(): StateEdge {
    const before = this.closing("->", this.use());
    return { before, after: this.closing("]", this.definition("state")) };
  }

  private attribute(): [string, unknown] {
    const { scanner } = this;
    const key = this.closing(":", scanner.match(WORD, "an attribute"));
    return [key, scanner.token.startsWith('"') ? scanner.string() : this.scalar()];
  }

  private location(): Location {
    const file = this.closing(":", this.scanner.string());
    const line = this.closing(":", this.scanner.match(INTEGER, "a line"));
    return Location.at(file, Number(line), Number(this.scanner.match(INTEGER, "a column")));
  }

  private definition(type?: Type): Value {
    const { scanner } = this;
    if (this.values.has(scanner.token)) throw scanner.error(`${scanner.token} is defined twice`);
    const name = scanner.match(/^%\w/, "a value");
    const value = createValue(type ?? this.annotation());
    this.values.set(name, value);
    return value;
  }

  private annotation(): Type {
    const { scanner } = this;
    scanner.expect(":");
    if (!TYPES.includes(scanner.token as Type)) throw scanner.expected("a type");
    const type = scanner.next() as Type;
    return isScalarType(type) && scanner.accept("[") ? this.closing("]", `${type}[]` as const) : type;
  }

  private use(): Value {
    const value = this.values.get(this.scanner.token);
    if (value === undefined) throw this.scanner.expected("a value that is defined above");
    this.scanner.next();
    return value;
  }

  private operands(): Operand[] {
    this.scanner.expect("(");
    return this.scanner.list(")", () => this.operand());
  }

  private operand(): Operand {
    const { scanner } = this;
    const { token } = scanner;
    if (token.startsWith("%")) return this.use();
    if (!isScalarType(token) && token !== "tape" && token !== "qubits") return constant(this.scalar());
    scanner.next();
    scanner.expect("[");
    if (isScalarType(token)) return { type: `${token}[]`, constant: scanner.list("]", () => this.scalar()) };
    return this.closing("]", token === "tape" ? EMPTY_TAPE : NO_QUBITS);
  }

  private scalar(): Scalar {
    const token = this.scanner.match(/^(true|false|NaN|-?Infinity|-?\d+n|-?\d.*(?<!n))$/, "a value or a constant");
    if (token === "true" || token === "false") return token === "true";
    return token.endsWith("n") ? BigInt(token.slice(0, -1)) : Number(token);
  }

  /** Returns `parsed` once the token that ends it has been read. */
  private closing<Parsed>(token: string, parsed: Parsed): Parsed {
    this.scanner.expect(token);
    return parsed;
  }
}
