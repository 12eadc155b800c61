import { getOrCreate } from "../../../support/memoize.js";
import { Affine } from "./forms.js";

/** A tree with a level for each part of a key. */
interface Branch<Entry> {
  next?: Map<unknown, Branch<Entry>>;
  entry?: Entry;
}

/** Past this many, the entries are forgotten, as a program may make millions of calls that all differ. */
const MAX_ENTRIES = 2 ** 15;

/** What is known of calls and loops, by the values that they depend on. */
export class Memo<Entry> {
  private root: Branch<Entry> = {};
  private entries = 0;

  at(key: readonly unknown[], create: () => Entry): Entry {
    if (this.entries > MAX_ENTRIES) [this.root, this.entries] = [{}, 0];
    let branch = this.root;
    for (const part of key) {
      // A map would take −0 for 0.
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
