"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import { expect, test } from "vitest";
import { rewrite } from "../../src/transform/rewrite.js";
import { loadOriginal, loadRewritten } from "../harness/modules.js";
import { runs } from "../harness/properties.js";
import { eagerLibrary, sources } from "../harness/sources.js";

const inputs = fc.array(fc.tuple(fc.integer({ min: -1, max: 3 }), fc.nat(3), fc.noBias(fc.nat(2 ** 30 - 1))), {
  minLength: 8,
  maxLength: 8,
});

function outcomeOf(run: () => unknown): unknown {
  try {
    return run();
  } catch (error) {
    const failure = /failed at \d+/.exec(error.summary ?? error.message);
    if (failure === null) throw error;
    return failure[0];
  }
}

test("a rewritten function gives what the original gives with the same outcomes: traced, and on plain values", () => {
  fc.assert(
    fc.property(sources, inputs, (source, argumentLists) => {
      const original = loadOriginal(source)(eagerLibrary);
      const module = loadRewritten(source);
      const jaspr = ketrace.makeJaspr(module(ketrace))(0, 0, 0);
      for (const args of argumentLists) {
        const expected = outcomeOf(() => original(...args));
        const runPlain = () => module(eagerLibrary)(...args);
        expect(outcomeOf(() => jaspr(...args))).toEqual(expected);
        expect(outcomeOf(runPlain)).toEqual(expected);
        // With a trace open it is the staged body that runs.
        ketrace.makeJaspr(() => void expect(outcomeOf(runPlain)).toEqual(expected))();
      }
    }),
    runs(0.3),
  );
});

test("rewriting twice changes nothing", () => {
  fc.assert(
    fc.property(sources, (source) => {
      const once = rewrite(source, "generated.ts");
      const twice = rewrite(once.code, "generated.ts");
      expect([once.isStaged, twice.isStaged]).toEqual([true, false]);
      expect(twice.code).toBe(once.code);
    }),
    { ...runs(0.05), examples: [['"use ketrace";\nexport default () => { using held = null; };']] },
  );
});
