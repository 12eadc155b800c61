import { jaspify } from "ketrace";
import { describe, expect, test } from "vitest";
import { eachAgrees, eachIsRefused } from "../../harness/eager.js";
import { errorOf, lineAt } from "../../harness/expectations.js";

const none = undefined as { x: number };

// prettier-ignore
const FAILING_PAST_FIVE: Record<string, (n: number) => unknown> = {
  "a member of undefined": (n) => (n > 5 ? none.x : 1),
  "a call of a number": (n) => { if (n > 5) (1 as unknown as () => void)(); return 1; },
  "a negative length": (n) => { for (let i = 5; i < n; i++) new Array(-1).fill(0); return 1; },
  "code after a traced return": (n) => { if (n <= 5) return 1; return none.x; },
};

test.each(Object.entries(FAILING_PAST_FIVE))("%s fails only its own path, with a code and a line", (name, body) => {
  const run = jaspify(body);
  expect(run(5)).toBe(1);
  const error = errorOf(() => run(6));
  expect([error.code, lineAt(error.position)]).toEqual(["thrown", expect.stringContaining(`"${name}"`)]);
  expect(error.summary).toMatch(/^(?:Type|Range)Error: /);
});

describe("a catch", () => {
  // prettier-ignore
  eachAgrees({ "inside the branch takes the error": (n) => { if (n > 0) { try { return none.x; } catch { return 2; } } return 1; } });
  // prettier-ignore
  eachIsRefused("unstageable-syntax", { "outside the branch": (n) => { try { return n > 0 ? none.x : 1; } catch { return 2; } } });
});

describe("a private member of an object that a traced index chose", () => {
  class Secret {
    #value: number;
    constructor(value: number) {
      this.#value = value;
    }
    get value() {
      return this.#value;
    }
    static read = (other: Secret) => other.#value;
    static write = (other: Secret) => (other.#value = 0);
    static bump = (other: Secret) => other.#value++;
    static has = (other: Secret) => #value in other;
  }
  const chosen = (n: number) => [new Secret(1), new Secret(2)][n % 2];

  eachAgrees({
    "is read by its own getter": (n) => chosen(n).value,
    "is found in a plain one": () => Secret.has(new Secret(1)),
  });
  eachIsRefused("traced-index", {
    "a read": (n) => Secret.read(chosen(n)),
    "a write": (n) => Secret.write(chosen(n)),
    "an update": (n) => Secret.bump(chosen(n)),
    "a test with in": (n) => Secret.has(chosen(n)),
  });
});
