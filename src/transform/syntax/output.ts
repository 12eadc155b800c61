import { ts } from "ts-morph";
import { getOrCreate } from "../../support/memoize.js";
import { TRACER_GLOBAL } from "../../support/tracer-global.js";

/** For each line of generated code, its `[column, source, source line, source column]` segments. */
export type Mappings = [number, number, number, number][][];

/**
 * How a module reaches the run-time helpers. One that does not import ketrace uses a `global`, and only once a trace is
 * open. Its host code then names nothing of the module's, so a function still runs when its text is sent elsewhere.
 */
export type Linkage = "import" | "require" | "global";

/** The file that the user wrote, of which the text that is rewritten may be a translation. */
export interface SourceOrigin {
  readonly file: string;
  readonly text: string;
  /** The line and column there, from 1, of a place in the rewritten text. */
  positionOf(place: ts.LineAndCharacter): [line: number, column: number];
}

const TRACER = `globalThis.${TRACER_GLOBAL}`;

/** The directives, such as `"use strict"`, that a module or a function's body starts with. */
export function directivesOf({ statements }: ts.Block | ts.SourceFile): string {
  const end = statements.findIndex((node) => !ts.isExpressionStatement(node) || !ts.isStringLiteral(node.expression));
  const directives = statements.slice(0, end < 0 ? undefined : end) as ts.ExpressionStatement[];
  return directives.map(({ expression }) => `${expression.getText()};`).join("");
}

/** A directive holds only at the start of a body, and the rewrite puts its own statements there. */
function keepingDirectives(node: ts.Node, code: string): string {
  const isNewBody = ts.isBlock(node) && ts.isFunctionLike(node.parent) && code.startsWith("{");
  return isNewBody ? `{${directivesOf(node)}${code.slice(1)}` : code;
}

/**
 * The text that a module is rewritten to. Code is put together as plain strings, since a function's body appears twice.
 * Each piece carries its offset in the source between two marker characters, which `finish` turns into a source map.
 */
export class Output {
  /** The name of the run-time helpers, and the start of every other generated name. */
  readonly prefix: string;
  private readonly marker: string;
  private readonly sites = new Map<number, number>();
  private names = 0;

  /** Library code has no locations of its own. Its ops and errors take the location of the user's call. */
  constructor(
    private readonly file: ts.SourceFile,
    readonly hasLocations: boolean,
    readonly linkage: Linkage,
  ) {
    let prefix = "$k";
    while (file.text.includes(prefix)) prefix += "k";
    this.prefix = prefix;
    let marker = 0xe000;
    while (file.text.includes(String.fromCodePoint(marker))) marker++;
    this.marker = String.fromCodePoint(marker);
  }

  /** Maps the code that follows to a node. */
  mark(node: ts.Node): string {
    return this.marker + node.getStart(this.file) + this.marker;
  }

  /** A node's text, with each child replaced. Types stay as they are. */
  copy(node: ts.Node, replace: (child: ts.Node) => string): string {
    const { text } = this.file;
    let code = this.mark(node);
    let position = node.getStart(this.file);
    ts.forEachChild(node, (child) => {
      const start = child.getStart(this.file);
      if (start >= child.end || (ts.isTypeNode(child) && !ts.isExpressionWithTypeArguments(child))) return;
      code += text.slice(position, start) + keepingDirectives(child, replace(child));
      position = child.end;
    });
    return code + text.slice(position, node.end);
  }

  verbatim(node: ts.Node): string {
    return this.copy(node, (child) => this.verbatim(child));
  }

  /** A call of a run-time helper. */
  helper(name: string, ...args: string[]): string {
    if (this.linkage === "global") {
      // Host code calls these, perhaps where ketrace was never loaded. Such a module gives no names to variables.
      if (name === "staging") return `${TRACER}?.staging(${args.join(", ")}) && ${this.prefix}link()`;
      if (name === "original") return `${TRACER}?.helpers().original(${args[0]}) ?? ${args[0]}`;
      if (name === "add" && args.length === 2)
        return `(${TRACER}?.helpers().add ?? ((a, b) => a + b))(${args.join(", ")})`;
      if (name === "named") return args[1].slice("() => ".length);
    }
    return `${this.prefix}.${name}(${args.join(", ")})`;
  }

  /** An expression for a node's location. */
  site(node: ts.Node): string {
    if (!this.hasLocations) return "void 0";
    return `${this.prefix}sites[${getOrCreate(this.sites, node.getStart(this.file), () => this.sites.size)}]`;
  }

  freshName(role: string): string {
    return `${this.prefix}${role}${this.names++}`;
  }

  /** The declarations that the rewritten code needs. For the linkage `global` they are hoisted, so they may come last. */
  declarations(runtime: string, origin: SourceOrigin): string {
    const { file, prefix, linkage } = this;
    const places = [...this.sites.keys()].map((offset) => file.getLineAndCharacterOfPosition(offset));
    const [name, text, pairs, specifier] = [origin.file, origin.text, places.flatMap(origin.positionOf), runtime].map(
      (part) => JSON.stringify(part),
    );
    if (linkage === "global") {
      // An engine passes over one string sooner than over hundreds of numbers.
      const link = `${prefix}sites = (${prefix} = helpers).sitesInFile(${name}, "${pairs}");`;
      const body = `const helpers = ${TRACER}.helpers(); if (helpers !== ${prefix}) ${link} return true;`;
      return `var ${prefix}, ${prefix}sites;\nfunction ${prefix}link() { ${body} }\n`;
    }
    const link =
      linkage === "import" ? `import * as ${prefix} from ${specifier}` : `var ${prefix} = require(${specifier})`;
    const table = this.hasLocations ? `var ${prefix}sites = ${this.helper("sites", name, text, pairs)};\n` : "";
    return `${link};\n${table}`;
  }

  /** A parameter's pattern asks for the tracer's keys before the function has tested for a trace. */
  private withKeysLinked(code: string): string {
    if (this.linkage !== "global") return code;
    const keys = new RegExp(`\\${this.prefix}\\.(LENGTH|MEMBERS)\\b`, "g");
    return code.replace(keys, `(${TRACER}?.helpers().$1 ?? globalThis.Symbol())`);
  }

  finish(marked: string): { code: string; mappings: Mappings } {
    const pieces = this.withKeysLinked(marked).split(this.marker);
    const mappings: Mappings = [[]];
    let column = 0;
    pieces.forEach((piece, index) => {
      if (index % 2 === 0) {
        const lines = piece.split(/\r\n|[\n\r\u2028\u2029]/);
        for (let count = 1; count < lines.length; count++) mappings.push([]);
        column = (lines.length > 1 ? 0 : column) + lines.at(-1)!.length;
        return;
      }
      const { line, character } = this.file.getLineAndCharacterOfPosition(Number(piece));
      const segments = mappings.at(-1)!;
      if (segments.at(-1)?.[0] === column) segments.pop();
      segments.push([column, 0, line, character]);
    });
    return { code: pieces.filter((_, index) => index % 2 === 0).join(""), mappings };
  }
}
