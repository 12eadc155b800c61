"use ketrace";

import { describe } from "vitest";
import { eachAgrees, eachIsRefused } from "../../harness/eager.js";

// prettier-ignore
describe("a closure over the variable of a for loop", () => {
  eachAgrees({
    "in the initialiser keeps the first value": (n) => { let sum = 0; for (let i = 1, first = () => i; i <= n; i++) sum += first(); return sum; },
    "in the initialiser does not move the loop": (n) => { let sum = 0; for (let i = 0, next = () => i++; i < n; i++) sum += 10 + next(); return sum; },
    "in the test keeps its own pass": (n) => { const kept = []; for (let i = 0; kept.push(() => i), i < 3; i++); return kept.map((read) => read() + n); },
    "in the update belongs to the next pass": (n) => { const kept = []; for (let i = 0; i < 3; kept.push(() => i), i++); return kept.map((read) => read() + n); },
    "may decide a traced test": (n) => { let sum = 0; for (let i = 0; [n, 2].some((bound) => bound > i); i++) sum += i; return sum; },
    "may compute a traced update": (n) => { let passes = 0; for (let i = 0; i < n; i = [2].reduce((sum, step) => sum + step + i, 0)) passes++; return passes; },
    "in the body may be a field of a class": (n) => { const kinds = []; for (let i = 0; i < 2; i++) kinds.push(class { pass = i; }); return kinds.map((Kind) => new Kind().pass + n); },
  });
  eachIsRefused("unstageable-syntax", {
    "one over a variable that the body assigns": (n) => { let read; for (let i = 0; (read = () => i), i < 3; i++) i += read(); return n; },
  });
});
