import { subterms, type FlatTerm, type Literal } from "../circuit/terms.js";

/** Remembers the text of each computed term, for as long as the block that computed it is open. */
export class Scopes {
  private readonly texts = new Map<FlatTerm, string>();
  private readonly added: FlatTerm[] = [];

  /** `compute` returns the text of a term whose operands already have theirs. It may write statements. */
  constructor(private readonly compute: (term: FlatTerm) => string) {}

  textOf(root: Exclude<FlatTerm, Literal>): string {
    const isDone = (term: FlatTerm): boolean => term.kind === "literal" || this.texts.has(term);
    for (const term of subterms(root, isDone)) this.define(term, this.compute(term));
    return this.texts.get(root)!;
  }

  define(term: FlatTerm, text: string): void {
    this.texts.set(term, text);
    this.added.push(term);
  }

  within<Result>(write: () => Result): Result {
    const { length } = this.added;
    const result = write();
    for (const term of this.added.splice(length)) this.texts.delete(term);
    return result;
  }
}
