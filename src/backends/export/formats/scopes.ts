import { subterms, type Term } from "../circuit/terms.js";

/** The text that stands for each term already computed, for as long as the block that computed it is open. */
export class Scopes {
  private readonly texts = new Map<Term, string>();
  private readonly added: Term[] = [];

  /** `compute` gives the text of a term whose operands have theirs, and may write statements. */
  constructor(private readonly compute: (term: Term) => string) {}

  textOf(root: Term): string {
    if (root.kind === "literal") return this.compute(root);
    const isDone = (term: Term): boolean => term.kind === "literal" || this.texts.has(term);
    for (const term of subterms(root, isDone)) this.define(term, this.compute(term));
    return this.texts.get(root)!;
  }

  define(term: Term, text: string): void {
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
