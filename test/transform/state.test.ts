import {
  h,
  jaspify,
  jrange,
  makeJaspr,
  measure,
  qache,
  qForiLoop,
  QuantumBool,
  QuantumFloat,
  sample,
  x,
} from "ketrace";
import { describe, expect, test } from "vitest";
import { expectSameAsEager } from "../harness/eager.js";
import { codeOf, errorOf, lineAt } from "../harness/expectations.js";

const refusalOf = (body) => {
  const error = errorOf(() => makeJaspr(body)(2));
  return [error.code, lineAt(error.position).trim()];
};

describe("variables, fields and arrays", () => {
  test("a helper or a callback writes an outer variable from inside a traced branch", () => {
    expectSameAsEager(
      (n: number) => {
        let count = 0;
        const bump = () => count++;
        if (n > 1) bump();
        for (let i = 0; i < n; i++) [1, 2].forEach((step) => (count += step));
        return count;
      },
      [0],
      [3],
    );
  });

  test("a variable that only an earlier closure reads is not judged dead", () => {
    expectSameAsEager(
      (n: number) => {
        let hidden = 0;
        const peek = () => hidden;
        if (n > 0) hidden = 7;
        return peek();
      },
      [0],
      [1],
    );
  });

  test("the target of a compound assignment is evaluated once", () => {
    expectSameAsEager(
      (n: number) => {
        const [cells, box] = [[0, 0, 0], { hits: 0 }];
        let [index, visits] = [0, 0];
        const boxed = () => (visits++, box);
        while (index < n) {
          cells[index++] += 5;
          boxed().hits++;
        }
        return [cells, box.hits, visits];
      },
      [0],
      [2],
    );
  });

  test("class methods, private fields, setters and destructuring", () => {
    class Counter {
      #count = 0;
      constructor(readonly step: number) {}
      set count(value: number) {
        this.#count = value;
      }
      advance(times = this.step > 1 ? 1 : 2) {
        for (let i = 0; i < times; i++) this.#count += this.step;
        return this.#count;
      }
    }
    class Doubler extends Counter {
      constructor(
        step: number,
        readonly bonus = 1,
      ) {
        super(2 * step);
      }
    }
    expectSameAsEager(
      (n: number) => {
        const counter = new Doubler(n);
        let [low, high] = [n, 3];
        if (n > 3) ({ low, high } = { low: high, high: low });
        if (n === 0) counter.count = 9;
        return [counter.advance(n), counter?.advance(), counter.bonus, low, high];
      },
      [0],
      [1],
      [5],
    );
  });

  test("bits[i] = measure(q) fills, and push grows, an array that the function made", () => {
    const read = jaspify((size: number, value: number) => {
      const register = new QuantumFloat(size);
      register.encode(value);
      const [fixed, grown, ones] = [new Array(4).fill(false), [] as boolean[], [] as number[]];
      for (let i = 0; i < size; i++) {
        fixed[i] = grown[i] = measure(register.at(i));
        if (grown[i]) ones.push(i);
      }
      return { fixed, grown, ones, sum: ones.reduce((total, bit) => total + 2 ** bit, 0) };
    });
    expect(read(3, 5)).toEqual({ fixed: [true, false, true, false], grown: [true, false, true], ones: [0, 2], sum: 5 });
    expect(read(0, 0)).toEqual({ fixed: [false, false, false, false], grown: [], ones: [], sum: 0 });
    expect(codeOf(() => read(5, 0))).toBe("index-out-of-range");
  });

  test("an array of run-time length has the everyday methods, and refuses the rest", () => {
    const upTo = (n: number) => {
      const list = [0];
      for (const i of jrange(1, n)) list.push(i);
      return list;
    };
    expectSameAsEager(
      (n: number) => {
        const list = upTo(n);
        let sum = 0;
        for (const element of list) sum += element;
        list.forEach((element, index) => (sum += element * index));
        const odd = list.filter((element) => element % 2 === 1).map(Boolean);
        return {
          sum,
          odd,
          last: list.at(-1),
          any: list.some((e) => e > 2),
          all: list.every((e) => e < 2),
          size: list.length,
        };
      },
      [1],
      [5],
    );
    for (const use of [
      (list) => [...list, "end"],
      (list) => 0 in list,
      (list) => {
        for (const key in list) return key;
      },
      (list) => {
        for (const element of list) if (element === 1) list.push(2);
      },
      (list) => (list.length = 1),
      (list) => ["start"].concat(list),
    ]) {
      expect(refusalOf((n: number) => use(upTo(n)))[0]).toBe("run-time-length");
    }
  });

  test("spreading needs a size that is known while tracing", () => {
    expect(jaspify(() => [...jrange(1, 3), Array.from(jrange(2)).length])()).toEqual([1, 2, 2]);
    expect(refusalOf((n: number) => [...new QuantumFloat(n)].length)[0]).toBe("run-time-length");
    expect(refusalOf((n: number) => Array.from(jrange(n)).length)[0]).toBe("run-time-length");
  });

  test("the outcomes of sample can be looped over", () => {
    const ones = jaspify((shots: number) => {
      let count = 0;
      for (const outcome of sample(() => {
        const bit = new QuantumBool();
        x(bit);
        return bit;
      }, shots)())
        if (outcome) count++;
      return count;
    });
    expect(ones(7)).toBe(7);
  });

  test("an array of variables takes a traced index", () => {
    const flip = jaspify((index: number) => {
      const bits = [new QuantumBool(), new QuantumBool(), new QuantumBool()];
      x(bits[index]);
      return bits.map((bit) => measure(bit));
    });
    expect(flip(2)).toEqual([false, false, true]);
  });

  test("objects made inside a traced region may be changed there", () => {
    expectSameAsEager(
      (n: number) => {
        let total = 0;
        for (let i = 0; i < n; i++) {
          const table = new Map([["a", { parts: "x y".split(" ") }]]);
          table.set("b", { parts: [] }).get("b")!.parts.push("z");
          total += [...table.values()].flatMap(({ parts }) => parts).length;
        }
        return total;
      },
      [0],
      [2],
    );
  });

  test("an array returned early is still the array that later code changes", () => {
    expectSameAsEager(
      (n: number) => {
        const cells = [0, 0];
        if (n > 0) {
          cells[0] = n;
          return cells;
        }
        cells[1] = 4;
        return cells;
      },
      [0],
      [2],
    );
  });

  test("what cannot be staged is refused by line, and never done once", () => {
    let hostCount = 0;
    const hostLog: number[] = [];
    const cases = {
      "if (n > 0) hostCount++;": (n) => {
        if (n > 0) hostCount++;
      },
      "for (let i = 0; i < n; i++) hostLog.push(1);": (n) => {
        for (let i = 0; i < n; i++) hostLog.push(1);
      },
      'if (n > 0) console.log("taken");': (n) => {
        if (n > 0) console.log("taken");
      },
      "if (n > 0) seen.add(1);": (n) => {
        const seen = new Set();
        if (n > 0) seen.add(1);
      },
      'if (n > 0) names.push("a");': (n) => {
        const names: string[] = [];
        if (n > 0) names.push("a");
      },
      "qForiLoop(0, n, () => void count++);": (n) => {
        let count = 0;
        qForiLoop(0, n, () => void count++);
      },
      "qache(() => void count++)();": () => {
        let count = 0;
        qache(() => void count++)();
      },
      "chosen[0] = 5;": (n) => {
        const [first, second] = [[1], [2]];
        const chosen = n > 0 ? first : second;
        chosen[0] = 5;
      },
      "while (n-- > 0) Math.random();": (n) => {
        while (n-- > 0) Math.random();
      },
      "qache((cells: number[]) => void (cells[0] = 1))([n]);": (n) => {
        qache((cells: number[]) => void (cells[0] = 1))([n]);
      },
    };
    for (const [line, body] of Object.entries(cases)) expect(refusalOf(body)).toEqual(["outer-write", line]);
    expect([hostCount, hostLog]).toEqual([0, []]);
  });

  test("a carried variable keeps its type, or the error shows both places", () => {
    const error = errorOf(() =>
      makeJaspr((n: number) => {
        let value: unknown = 0;
        while (n-- > 0) {
          value = undefined;
        }
        return value;
      })(1),
    );
    const lines = [error, ...error.notes].map(({ position }) => lineAt(position).trim());
    expect([error.code, ...lines]).toEqual([
      "carry-mismatch",
      "value = undefined;",
      "let value: unknown = 0;",
      "while (n-- > 0) {",
    ]);
  });
});

describe("operators and built-ins", () => {
  test("each returns what JavaScript returns", () => {
    expectSameAsEager(
      (a: number, b: number, flag: boolean, big: bigint) => ({
        arithmetic: { sum: a + b, rest: a % b, power: a ** 2, minus: -a, plus: +flag, mixed: a * Number(flag) },
        bits: {
          and: a & b,
          flags: (flag as never) | (flag as never),
          not: ~a,
          shifts: (a << 2) + (a >> 1) + (a >>> 1),
        },
        // oxlint-disable-next-line eqeqeq
        tests: [a === b, a !== b, (a as unknown) === flag, (a as unknown) == flag, !a, a < big, a === undefined],
        big: [big++, --big * 3n, BigInt(Math.trunc(a)), BigInt.asUintN(3, -big)],
        math: [Math.sin(a), Math.max(a, b, 1), Math.pow(2, b), Math.floor(a / b)],
        kinds: [typeof a, typeof flag, typeof big],
        checks: [Boolean(a), Number.isInteger(a), Number.isFinite(1 / a), Number.isNaN(a / a)],
        searches: [[1, a].includes(b), [a, b].some((e) => e > 1), [a, b].every(Boolean), [0, a, b].indexOf(b)],
        index: [[5, 6, 7][b], [5, 6, 7].at(-b), new Float64Array([1, 2, 3])[b]],
      }),
      [0, 1, false, 2n],
      [1, 1, true, 0n],
      [-2.5, 2, true, 9n],
    );
  });

  test.each([
    ["filter", (n) => [[1], [2]].filter(([element]) => element < n)],
    ["find", (n) => new Uint8Array(2).find((element) => element === n)],
    ["sort", (n) => [n, 1].sort()],
    ["Map", (n) => new Map([[n, 1]])],
    ["Set", (n) => new Set(new Map([["key", n]]).values())],
    ["Set.add", (n) => new Set([2]).add(n)],
    ["structuredClone", (n) => structuredClone({ n })],
    ["new Set", (n) => new Set([n, 2])],
    ["new Array", (n) => new Array(n)],
    ["Array.from", (n) => Array.from(n)],
    ["Object.is", (n) => Object.is(n, 2)],
    ["lastIndexOf by call", (n) => Array.prototype.lastIndexOf.call([n], 2, 0)],
  ])("%s is refused by line", (name, body) => {
    expect(refusalOf(body)).toEqual(["traced-built-in", expect.stringContaining(name)]);
  });
});

describe("captured variables", () => {
  test("a change after the first trace leads to a new one, through helpers and cached calls too", () => {
    let [position, traces] = [0, 0];
    const flip = qache((register: QuantumFloat) => x(register.at(position)));
    const run = jaspify(() => {
      traces++;
      const register = new QuantumFloat(3);
      flip(register);
      return measure(register);
    });
    expect([run(), run(), traces]).toEqual([1, 1, 1]);
    position = 2;
    expect([run(), run(), traces]).toEqual([4, 4, 2]);
  });

  test("a function that is cached inside a trace sees the variable change between its calls", () => {
    expectSameAsEager(
      (n: number) => {
        let offset = 1;
        const shifted = qache((value: number) => value + offset);
        const first = shifted(n);
        offset = n;
        return [first, shifted(n)];
      },
      [3],
    );
  });
});

describe("names and plain code", () => {
  test("a variable takes the name of its declaration, traced or not", () => {
    const declare = () => {
      const alice = new QuantumFloat(3);
      h(alice);
      const inner = { name: "" };
      const bob = new QuantumFloat(Object.assign(inner, { name: new QuantumBool().name }) && 2);
      return [alice.name, bob.name, inner.name === "bob"];
    };
    expect([declare(), jaspify(declare)()]).toEqual(Array(2).fill(["alice", "bob", false]));
  });

  test("host code keeps its meaning while a trace is open", () => {
    function* pairs(subject: Record<string, number>) {
      for (const key in subject) yield [key, subject[key]] as const;
    }
    function host(this: unknown, ...rest: string[]) {
      const notes: unknown[] = [arguments.length, hoisted(), typeof undeclaredName];
      const record = { a: 1, b: 2, nested: { run: () => "ran" }, gone: 0 };
      delete record.gone;
      record.c ??= 3;
      for (const [key, value] of pairs(record)) notes.push(`${key}=${String(value)}`);
      notes.push(
        record.missing?.deep.deeper(),
        record.nested.run?.(),
        record.nested?.["run"]().length,
        record.none?.(),
      );
      const named = () => {};
      try {
        record.a();
      } catch (error) {
        notes.push(error.message);
      }
      switch (rest[0]) {
        case "x":
          notes.push("x" + 1, "3" * 2, [2, 10, 1].sort(), named.name);
      }
      function hoisted() {
        return rest.join("-");
      }
      return JSON.stringify(notes);
    }
    let inside;
    makeJaspr(() => void (inside = host("x", "y")))();
    expect(inside).toBe(host("x", "y"));
  });
});

test("an unmarked function that rewritten code calls has its text checked", () => {
  function sign(value: number) {
    "use no ketrace";
    return value === 0 ? 0 : 1;
  }
  expect(jaspify(() => sign(5))()).toBe(1);
  expect(refusalOf((n: number) => sign(n))[0]).toBe("not-rewritten");
});
