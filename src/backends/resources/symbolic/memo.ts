import { getOrCreate } from "../../../support/memoize.js";
import { Affine } from "./values.js";

/** A node of a trie that has a level for each part of a key. */
interface TrieNode<Entry> {
  next?: Map<unknown, TrieNode<Entry>>;
  entry?: Entry;
}

/** The cache is cleared past this size, because a program may make millions of calls that all differ. */
const MAX_ENTRIES = 2 ** 15;

/** Caches results for calls and loops, by the values that they depend on. */
export class Memo<Entry> {
  private root: TrieNode<Entry> = {};
  private entries = 0;

  at(key: readonly unknown[], create: () => Entry): Entry {
    if (this.entries > MAX_ENTRIES) [this.root, this.entries] = [{}, 0];
    let branch = this.root;
    for (const part of key) {
      // A `Map` would treat −0 as 0.
      const name = part instanceof Affine ? String(part) : Object.is(part, -0) ? "-0" : part;
      branch = getOrCreate((branch.next ??= new Map()), name, () => ({}));
    }
    if (branch.entry === undefined) {
      this.entries++;
      branch.entry = create();
    }
    return branch.entry;
  }
}
