import { ts } from "ts-morph";
import { getOrCreate } from "../../support/memoize.js";

/** For each line of generated code, its `[column, source, source line, source column]` segments. */
export type Mappings = [number, number, number, number][][];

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
      code += text.slice(position, start) + replace(child);
      position = child.end;
    });
    return code + text.slice(position, node.end);
  }

  verbatim(node: ts.Node): string {
    return this.copy(node, (child) => this.verbatim(child));
  }

  /** A call of a run-time helper. */
  helper(name: string, ...args: string[]): string {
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

  /** The declarations that the rewritten code needs. */
  prologue(runtime: string): string {
    const { file, prefix } = this;
    const pairs = [...this.sites.keys()].flatMap((offset) => {
      const { line, character } = file.getLineAndCharacterOfPosition(offset);
      return [line + 1, character + 1];
    });
    const table = this.helper("sites", ...[file.fileName, file.text, pairs].map((part) => JSON.stringify(part)));
    const declaration = this.hasLocations ? `var ${prefix}sites = ${table};\n` : "";
    return `import * as ${prefix} from ${JSON.stringify(runtime)};\n${declaration}`;
  }

  finish(marked: string): { code: string; mappings: Mappings } {
    const pieces = marked.split(this.marker);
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
