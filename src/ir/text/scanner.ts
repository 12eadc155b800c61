import { KetraceError } from "../../support/errors.js";
import { Location } from "../../support/location.js";

// No pattern repeats a group, because each repetition of a group uses stack and long input would overflow it.
const BLANK = /\s+|\/\/[^\n\r]*/y;
const STRING_PART = /[^"\\\n\r]+|\\./y;
const TOKEN = /->|%\w+|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?n?|ketrace-ir|-?[A-Za-z_]\w*|[^]|$/y;

/** Splits IR text into tokens, with one token of lookahead. The empty token marks the end. */
export class Scanner {
  token = "";
  private start = 0;
  private line = 1;
  private lineStart = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    this.next();
  }

  get location(): Location {
    return Location.at(this.file, this.line, this.start - this.lineStart + 1);
  }

  /** Advances, and returns the token that it consumed. */
  next(): string {
    const passed = this.token;
    const start = this.skip(BLANK, this.start + passed.length);
    for (let index = this.start; index < start; index++) {
      const character = this.text[index];
      if (character !== "\n" && (character !== "\r" || this.text[index + 1] === "\n")) continue;
      this.line++;
      this.lineStart = index + 1;
    }
    this.start = TOKEN.lastIndex = start;
    this.token = TOKEN.exec(this.text)![0];
    if (this.token === '"') this.token = this.text.slice(start, this.skip(STRING_PART, start + 1) + 1);
    return passed;
  }

  private skip(pattern: RegExp, from: number): number {
    let end = (pattern.lastIndex = from);
    while (pattern.test(this.text)) end = pattern.lastIndex;
    return end;
  }

  accept(token: string): boolean {
    if (this.token !== token) return false;
    this.next();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw this.expected(`"${token}"`);
  }

  match(pattern: RegExp, what: string): string {
    if (!pattern.test(this.token)) throw this.expected(what);
    return this.next();
  }

  string(): string {
    let text: unknown;
    try {
      text = JSON.parse(this.token);
    } catch {
      // It is reported below, like any other token that is not a string.
    }
    if (typeof text !== "string") throw this.expected("a string");
    this.next();
    return text;
  }

  /** Items separated by commas, up to and including `close`. */
  list<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.accept(close)) return items;
    do items.push(item());
    while (this.accept(","));
    this.expect(close);
    return items;
  }

  expected(what: string): KetraceError {
    const found = this.token === "" ? "the end of the text" : JSON.stringify(this.token.slice(0, 40));
    return this.error(`expected ${what}, but found ${found}`);
  }

  error(summary: string, location: Location = this.location): KetraceError {
    return new KetraceError("ir-syntax", summary, { location, help: "docs/ir.md has the grammar" });
  }
}
