"use ketrace";

import { describe } from "vitest";
import { eachAgrees, eachIsRefused } from "../../harness/eager.js";

// prettier-ignore
describe("a write through super", () => {
  class Base {
    field = 1;
    get alias() { return this.field; }
    set alias(value) { this.field = value; }
  }
  class Derived extends Base {
    named(n) { if (n > 0) super.field = 5; return this.field; }
    computed(n) { for (let i = 0; i < n; i++) super["field"] = this.field + 2; return this.field; }
    inPattern(n) { if (n > 0) [super.field] = [5]; return this.field; }
    compound(n) { let keys = 0; if (n > 0) super[(keys++, "alias")] += n; return [keys, this.field]; }
  }
  eachAgrees({
    "happens on its own path only": (n) => new Derived().named(n),
    "is carried by a loop": (n) => new Derived().computed(n),
    "may be part of a pattern": (n) => new Derived().inPattern(n),
    "evaluates its key once": (n) => new Derived().compound(n),
  });
});

// prettier-ignore
describe("a constructor that first names this under a traced test", () => {
  class Base { field = 1; constructor(n = 0) { if (n > 0) this.field = 9; } }
  class Derived extends Base { constructor(readonly count: number) { super(); for (let i = 0; i < count; i++) this.field++; } }
  class OnBuiltIn extends Map { field = 1; constructor(n) { super(); if (n > 0) this.field = 9; } }
  // oxlint-disable-next-line constructor-super
  class InExpression extends Map { field = 1; constructor(n) { const self = super(); if (n > 0) self.field = this.field + 8; } }
  eachAgrees({
    "in a base class": (n) => new Base(n).field,
    "in a derived class": (n) => { const { field, count } = new Derived(n); return [field, count]; },
    "on a class that was not rewritten": (n) => [new OnBuiltIn(n).field, new InExpression(n).field],
  });
});

// prettier-ignore
describe("an accessor that comes back to the same expression", () => {
  eachAgrees({
    "leaves the value of ++ alone": (n) => {
      const bump = (depth) => ({ get value() { return depth; }, set value(_) { if (depth > 0) bump(depth - 1); } }).value++;
      return bump(2) + n;
    },
    "leaves the target of ||= alone": (n) => {
      const fill = (depth) => {
        const box = { kept: 0, get value() { if (depth > 0) fill(depth - 1); return 0; }, set value(given) { this.kept = given; } };
        box.value ||= 5;
        return box.kept;
      };
      return fill(1) + n;
    },
  });
});

// prettier-ignore
describe("other changes", () => {
  eachAgrees({
    "a tag is called on its receiver, with traced values": (n) => {
      const box = { total: 0, add(texts, value) { this.total += texts[0].length + value; } };
      if (n > 0) void box.add`ab${n}`;
      return box.total;
    },
    "delete through an optional chain": (n) => {
      const box: { inner?: { gone?: number }; absent?: { inner: { gone?: number } } } = { inner: { gone: n } };
      return [delete box.inner?.gone, delete box.absent?.inner.gone, "gone" in box.inner!];
    },
  });
  eachIsRefused("outer-write", {
    "delete through an optional chain": (n) => { const box: { gone?: number } = { gone: 1 }; if (n > 0) delete box?.gone; },
    "a built-in as a tag": (n) => { const seen = new Set(); if (n > 0) void seen.add`a`; },
    "an iterator under yield*": (n) => { const items = [1].values(); function* all() { yield* items; } if (n > 0) all().next(); },
    "an iterator in an assigned pattern": (n) => { const items = [1].values(); let first = 0; if (n > 0) [first] = items; return first; },
  });
  eachIsRefused("unstageable-syntax", {
    "a static block": (n) => { let seen = 0; void class { static { if (n) seen = 1; } }; return seen; },
  });
});
