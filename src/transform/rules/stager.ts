import { ts } from "ts-morph";
import { getOrCreate } from "../../support/memoize.js";
import type { Bindings, LexicalBinding } from "../syntax/bindings.js";
import { encloses, isFunction } from "../syntax/nodes.js";
import type { Output } from "../syntax/output.js";

export interface ModuleRewrite {
  readonly out: Output;
  readonly bindings: Bindings;
  /** The staged form of any node. */
  readonly stage: (node: ts.Node, stager: Stager) => string;
}

/** The staging of one function's body. */
export class Stager {
  readonly out: Output;
  readonly bindings: Bindings;
  usesFrame = false;
  private readonly temporaries: string[] = [];
  private readonly targets = { break: new Map<ts.Node, number>(), continue: new Map<ts.Node, number>() };

  /** `root` is the outermost staged node. What is declared outside it was declared outside any trace. */
  constructor(
    readonly module: ModuleRewrite,
    readonly root: ts.Node,
  ) {
    this.out = module.out;
    this.bindings = module.bindings;
  }

  readonly stage = (node: ts.Node): string => this.module.stage(node, this);

  copy(node: ts.Node): string {
    return this.out.copy(node, this.stage);
  }

  /** The library keeps no state that a program can change, so its reads are not recorded. */
  get isLibrary(): boolean {
    return !this.out.hasLocations;
  }

  /** The name of the call's `CallFrame`. */
  get frame(): string {
    this.usesFrame = true;
    return `${this.out.prefix}frame`;
  }

  /** A variable that each call of the function has to itself. */
  readonly temporary = (): string => {
    const name = this.out.freshName("held");
    this.temporaries.push(name);
    return name;
  };

  /** The declaration of the temporaries, once all is staged. */
  get preamble(): string {
    return this.temporaries.length === 0 ? "" : `let ${this.temporaries.join(", ")};`;
  }

  /** The number by which the frame knows an exit. 0 is `return`. */
  exitTo(keyword: "break" | "continue", statement: ts.Node): number {
    const { targets } = this;
    return getOrCreate(targets[keyword], statement, () => targets.break.size + targets.continue.size + 1);
  }

  /** Returns the statement that resumes the paths which jumped to a target. Call it after staging the target's body. */
  arrival(keyword: "break" | "continue", statement: ts.Node): string {
    const target = this.targets[keyword].get(statement);
    return target === undefined ? "" : `${this.frame}.arrive(${target}, ${this.out.site(statement)});`;
  }

  /** The name of a binding's `StagedVariable`, if it has one that is in scope at `use`. */
  variableOf(binding: LexicalBinding | undefined, use: ts.Node): string | undefined {
    if (binding === undefined || binding.kind === "fixed" || binding.writes.length === 0) return undefined;
    const { scope, declaration } = binding;
    if (!encloses(this.root, scope)) return undefined;
    if (binding.kind !== "let" && !(isFunction(scope) && encloses(scope.body, use))) return undefined;
    const declarator = ts.findAncestor(declaration, ts.isVariableDeclaration);
    const isInOwnPattern = binding.kind === "let" && use !== declaration && encloses(declarator!.name, use);
    return isInOwnPattern ? undefined : `${this.out.prefix}_${binding.name}`;
  }

  /** The declarator of a binding's `StagedVariable`, as a list of none or one. */
  declareVariable(binding: LexicalBinding, at: ts.Node): string[] {
    const variable = this.variableOf(binding, at);
    if (variable === undefined) return [];
    const { name, isOptional } = binding;
    const value = `${this.out.prefix}value`;
    const accessors = [`() => ${name}`, `(${value}) => { ${name} = ${value}; }`];
    const args = [JSON.stringify(name), ...accessors, String(isOptional), this.out.site(binding.declaration)];
    return [`${variable} = ${this.out.helper("variable", ...args)}`];
  }
}
