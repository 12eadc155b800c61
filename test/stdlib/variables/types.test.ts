import { h, math, measure, qache, qForiLoop, QuantumArray, QuantumBool, QuantumChar, QuantumDictionary } from "ketrace";
import { QuantumFloat, QuantumString, QuantumVariable, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, expectDistribution } from "../../harness/expectations.js";
import { holding, SETTINGS } from "../../harness/settings.js";

class Weekday extends QuantumVariable<string> {
  constructor() {
    super(3);
  }

  decoder(index) {
    return ["mon", "tue", "wed", "thu", "fri", "sat", "sun"][index];
  }
}

class Odd extends QuantumFloat {
  decoder(index) {
    return math.add(math.mul(2, index), 1);
  }
}

describe.each(SETTINGS)("$setting", ({ outcomes }) => {
  const expectOnly = (label, body, ...args) => expectDistribution(outcomes(body, ...args), [[label, 1]]);
  const failure = (body, ...args) => codeOf(() => outcomes(body, ...args));

  test("a subclass that overrides decoder gets encoder and decoded results", () => {
    const encode = qache((day) => day.encode("sat"));
    expectOnly(["wed", "sat"], (day = new Weekday()) => [holding(new Weekday(), "wed"), (encode(day), day)]);
    expectOnly(
      [7, 3],
      (label) => ((odd) => [odd, holding(new QuantumFloat(3), measure(odd))])(holding(new Odd(3), label)),
      7,
    );
    expect(failure(() => holding(new Weekday(), "moon"))).toBe("invalid-label");
    expect(failure((label) => holding(new Odd(3), label), 4)).toBe("invalid-label");
  });

  test("a subclass's own encoder is held to the size", () => {
    class Shifted extends QuantumVariable<number> {
      decoder = (index) => index + 10;
      encoder = (label) => label - 10;
    }
    expectOnly(13, () => holding(new Shifted(2), 13));
    expect(failure(() => holding(new Shifted(2), 14))).toBe("invalid-label");
  });

  test("custom labels may be any values", () => {
    const labels = ["red", 42, [1, 2], { up: true }, null];
    for (const label of labels)
      expectOnly(label, () => holding(QuantumVariable.custom(labels), structuredClone(label)));
    expectOnly(30, (label) => holding(QuantumVariable.custom([10, 20, 30]), label), 30);
    expect(failure(() => holding(QuantumVariable.custom(labels), "42"))).toBe("invalid-label");
  });

  test("characters and strings", () => {
    const greeting = () => {
      const text = holding(new QuantumString(12), "hello world!");
      h(text.get(0).at(0));
      return [text, text.get(-1).eq("!")];
    };
    expectDistribution(outcomes(greeting), [
      [["hello world!", true], 0.5],
      [["gello world!", true], 0.5],
    ]);
    expectOnly("f", () => holding(new QuantumChar(), "f"));
    expect(failure(() => holding(new QuantumChar(), "F"))).toBe("invalid-label");
    expect(failure(() => holding(new QuantumString(2), "abc"))).toBe("wrong-length");
  });

  test("an array's label is nested as its shape is, and its elements share its qubits", () => {
    const matrix = (row) => {
      const array = holding(new QuantumArray(new QuantumFloat(2, -1), [2, 3]), [
        [0, 0.5, 1],
        [1.5, 1, 0],
      ]);
      x(array.get(row, -1).at(0));
      return [array, array.get(0, 1).xor(array.get(1, 0))];
    };
    expectOnly(
      [
        [
          [0, 0.5, 1],
          [1.5, 1, 0.5],
        ],
        1,
      ],
      matrix,
      1,
    );
    expect(failure(matrix, 2)).toBe("index-out-of-range");
  });

  test("an array of run-time length is filled in a loop, and crosses a call", () => {
    const fill = (array) => qForiLoop(0, array.length, (index) => array.get(index).encode(index));
    for (const way of [fill, qache(fill)])
      expectOnly(
        [0, 1, 2],
        (length) => ((array) => (way(array), array))(new QuantumArray(new QuantumFloat(2), length)),
        3,
      );
  });

  test("elements are fresh one by one, may be the same, and cannot be freed alone", () => {
    const pair = () => new QuantumArray(new QuantumBool(), 2);
    const both = (index, array = pair()) => [
      holding(array.get(1), true),
      holding(array.get(0), true).and(array.get(index)),
    ];
    expectOnly([true, true], (index) => both(index), 0);
    expect(failure((array = pair()) => holding(array, [true, false]).get(0).encode(true))).toBe("touched-qubits");
    expect(failure(() => pair().get(0).delete())).toBe("part-of-variable");
    expect(failure(() => pair().extend(1))).toBe("fixed-size");
    expect(failure(() => holding(pair(), [true]))).toBe("wrong-length");
  });

  test("a dictionary is read in superposition", () => {
    const table = new QuantumDictionary([
      [0, "zero"],
      [0.5, "half"],
      [1, "zero"],
    ]);
    const read = (exponent) => ((key) => (h(key), [key, table.load(key)]))(new QuantumFloat(2, exponent));
    const rows = [
      [0, "zero"],
      [0.5, "half"],
      [1, "zero"],
      [1.5, undefined],
    ];
    expectDistribution(
      outcomes(read, -1),
      rows.map((row) => [row, 0.25]),
    );
    expect(failure(read, 0)).toBe("label-off-grid");
  });

  test("every type can be made and used under a branch on a measurement", () => {
    const table = new QuantumDictionary([["ab", 2]]);
    const program = () => {
      const result = new QuantumFloat(2);
      if (measure(holding(new QuantumBool(), true))) {
        const texts = holding(new QuantumArray(new QuantumString(2), 2), ["zz", "ab"]);
        const odd = holding(new Odd(2), 5);
        const spread = new QuantumFloat(2);
        spread.initState([0, 0, -1, 0]);
        spread.appPhaseFunction((label) => label);
        if (measure(odd) === measure(table.load(texts.get(1), { into: new QuantumFloat(2) }))) result.initFrom(spread);
      }
      return result;
    };
    expectOnly(2, program);
  });

  test("a dictionary takes several variables as its key, and a target of any type", () => {
    const table = new QuantumDictionary([
      [["f", true], -1.5],
      [["f", false], 2],
    ]);
    const read = () => {
      const key = [holding(new QuantumChar(), "f"), holding(new QuantumBool(), true)];
      return table.load(key, { into: new QuantumFloat(3, -1, { signed: true }) });
    };
    expectOnly(-1.5, read);
    table.set(["f", true], 1);
    expect(failure(read)).toBe("invalid-label");
  });
});

test("a QuantumChar has five qubits, with a to z first", () => {
  const character = new QuantumChar();
  expect([character.size, character.encoder("f"), character.decoder(25)]).toEqual([5, 5, "z"]);
});

test("a custom variable takes as few qubits as its labels need", () => {
  expect([1, 2, 3, 4, 5].map((count) => QuantumVariable.custom([...Array(count).keys()]).size)).toEqual([
    1, 1, 2, 2, 3,
  ]);
});

test("labels that look alike, as two closures of one text do, are told apart", () => {
  const shifts = [0, 1].map((shift) => (value) => value + shift);
  class Shift extends QuantumVariable {
    decoder(index) {
      return shifts[index];
    }
  }
  expect(shifts.map((shift) => new Shift(1).encoder(shift))).toEqual([0, 1]);
});

test("a dictionary tells apart values that print alike", () => {
  const shifts = [0, 1].map((shift) => (value) => value + shift);
  const table = new QuantumDictionary([false, true].map((key, at) => [key, shifts[at]]));
  expect(table.load(new QuantumBool()).mostLikely()).toBe(shifts[0]);
});

test("the encoder follows a field that the decoder reads", () => {
  class Offset extends QuantumVariable<number> {
    offset = 0;
    decoder(index) {
      return index + this.offset;
    }
  }
  const variable = new Offset(3);
  expect(variable.encoder(5)).toBe(5);
  variable.offset = 4;
  expect([variable.encoder(5), variable.encoder(11)]).toEqual([1, 7]);
});
