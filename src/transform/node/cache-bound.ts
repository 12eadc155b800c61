import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";

/** The names of entries, of those of earlier releases, and of drafts. The user may keep other files in the folder. */
const ENTRY_NAME = /^[\da-f]{16}\.(?:txt|json)(?:\.\d+\.[\de.-]+)?$/;

/** A full cache is cut to this share of its limit, so that the next writes need not list it again. */
const KEPT_SHARE = 3 / 4;

/** Keeps the entries in a folder within a size, by removing those that were used longest ago. */
export class CacheBound {
  /** The size of the entries, once they have been listed. Other processes' later writes are theirs to count. */
  private size = Infinity;

  constructor(
    private readonly folder: string,
    private readonly limit: number,
  ) {}

  /** Notes that an entry has been written. */
  add(bytes: number): void {
    this.size += bytes;
    if (this.size <= this.limit) return;
    const entries = readdirSync(this.folder)
      .filter((name) => ENTRY_NAME.test(name))
      .flatMap((name) => {
        const path = join(this.folder, name);
        const stats = statSync(path, { throwIfNoEntry: false });
        return stats === undefined ? [] : [{ path, size: stats.size, used: Math.max(stats.atimeMs, stats.mtimeMs) }];
      });
    this.size = entries.reduce((total, { size }) => total + size, 0);
    if (this.size <= this.limit) return;
    for (const { path, size } of entries.sort((left, right) => left.used - right.used)) {
      if (this.size <= this.limit * KEPT_SHARE) break;
      rmSync(path, { force: true });
      this.size -= size;
    }
  }
}
