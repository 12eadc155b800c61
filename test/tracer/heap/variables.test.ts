import { environment, expectationValue, jaspify, qache, qCond, qForiLoop, qWhileLoop, RUS } from "ketrace";
import { describe, expect, test } from "vitest";
import { expectSameAsEager } from "../../harness/eager.js";
import { codeOf, errorOf, lineAt } from "../../harness/expectations.js";

const FORMS = {
  qForiLoop: (assign, count) => qForiLoop(0, count, () => void assign()),
  qWhileLoop: (assign, count) =>
    qWhileLoop(
      (pass) => pass < count,
      (pass) => (assign(), pass + 1),
      0,
    ),
  "a block in qForiLoop": (assign, count) => qForiLoop(0, count, () => void environment(assign)),
  qache: (assign, count) => count > 0 && qache(assign)(),
  RUS: (assign, count) => count > 0 && RUS(() => [true, assign()])(),
  expectationValue: (assign, count) => count > 0 && expectationValue(assign)() > 0,
};

describe("an outer variable with no value yet", () => {
  test.each(Object.entries(FORMS))("cannot be assigned in %s, which may never run", (_, form) => {
    const error = errorOf(() =>
      jaspify((count: number) => {
        let isSeen;
        form(() => (isSeen = true), count);
        return isSeen ?? false;
      })(0),
    );
    expect([error.code, lineAt(error.position)]).toEqual(["escaped-tracer", expect.stringContaining("isSeen = true")]);
  });

  test("cannot pass a value from one iteration of qForiLoop to the next", () => {
    const sumOfEarlier = (count: number) => {
      let earlier;
      const step = (index, sum) => {
        const added = earlier ?? 0;
        earlier = index;
        return sum + added;
      };
      return qForiLoop(0, count, step, 0);
    };
    expect(sumOfEarlier(4)).toBe(3);
    expect(codeOf(() => jaspify(sumOfEarlier)(4))).toBe("escaped-tracer");
  });

  test("cannot be assigned in qForiLoop if it is older than the trace", () => {
    let isSeen;
    expect(codeOf(() => jaspify((count: number) => qForiLoop(0, count, () => void (isSeen = true)))(0))).toBe(
      "escaped-tracer",
    );
    expect(isSeen).toBeUndefined();
  });

  test("can be assigned in qCond, in a block, and in the loop that declares it", () => {
    const program = (count: number) => {
      let chosen, inBlock;
      qCond(
        count > 1,
        () => void (chosen = count),
        () => {},
      );
      environment(() => (inBlock = count + 1));
      const step = (index, sum) => {
        let doubled;
        environment(() => (doubled = 2 * index));
        return sum + doubled;
      };
      return [chosen ?? -1, inBlock, qForiLoop(0, count, step, 0)];
    };
    expectSameAsEager(program, [0], [3]);
  });

  test("can keep a table that a cached function builds once, if it is older than the trace", () => {
    let squares;
    const square = qache((index: number) => (squares ??= [0, 1, 4])[index]);
    expect(jaspify((index: number) => square(index))(2)).toBe(4);
  });
});
