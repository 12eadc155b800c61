import type { Bars, ConsoleLine, Content, EditorPosition, Problem, Stage } from "../protocol.js";
import { codeViewer } from "./code.js";
import { element, radioGroup } from "./dom.js";

/** What fills the panel of a tab. */
export interface Shown {
  readonly node: HTMLElement;
  /** The text for Copy and Save. */
  readonly text?: () => string;
  readonly dispose?: () => void;
}

export function message(title: string, detail: string): Shown {
  return { node: element("div", { className: "message" }, element("h2", {}, title), element("p", {}, detail)) };
}

function bars({ figures, columns, rows, note }: Bars): Shown {
  const head = [columns[0], "", columns[1]].map((name) => element(name ? "th" : "td", {}, name));
  const body = rows.map(({ label, value, share }) => {
    const bar = element("div", { className: "bar" });
    bar.style.width = `${100 * share}%`;
    const name = element("th", { scope: "row" }, element("span", {}, label));
    return element("tr", {}, name, element("td", {}, bar), element("td", {}, value));
  });
  const tiles = figures.map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", { title: value }, value)),
  );
  return {
    node: element(
      "div",
      { className: "bars" },
      element("dl", {}, ...tiles),
      element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body)),
      note !== undefined && element("p", {}, note),
    ),
    text: () => [columns, ...rows.map(({ label, value }) => [label, value])].map((row) => row.join("\t")).join("\n"),
  };
}

/** As an image, an SVG can run no script and load nothing, whatever a program has put in it. */
function picture(svg: string): Shown {
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  const image = element("img", { src, alt: "The circuit. The Exports tab has it as text." });
  return { node: element("div", { className: "picture" }, image), text: () => svg };
}

function changesOf({ text, diff }: Stage): (HTMLElement | false)[] {
  if (text === undefined) return [element("span", { className: "same" }, "no change")];
  const countOf = (sign: string): number => (diff?.signs.split(sign).length ?? 1) - 1;
  return [
    countOf("+") > 0 && element("ins", {}, `+${countOf("+")}`),
    countOf("-") > 0 && element("del", {}, `−${countOf("-")}`),
  ];
}

/** The selected pass, which the caller keeps from run to run. */
export interface StageSelection {
  name: string;
}

function stages(all: readonly Stage[], showsDiff: boolean, selection: StageSelection): Shown {
  const chosen = (): number =>
    Math.max(
      0,
      all.findIndex(({ name }) => name === selection.name),
    );
  const text = (): string => all.findLast((stage, index) => index <= chosen() && stage.text !== undefined)!.text!;
  const open = (): ReturnType<typeof codeViewer> => {
    const { diff } = all[chosen()];
    return showsDiff && diff ? codeViewer(diff.text, "assembly", diff.signs) : codeViewer(text(), "assembly");
  };
  let viewer = open();
  const options = all.map((stage) => [stage.name, element("span", {}, stage.name), ...changesOf(stage)] as const);
  const list = radioGroup("Pass", "passes", options, all[chosen()].name, (name) => {
    selection.name = name;
    viewer.destroy();
    node.append((viewer = open()).dom);
  });
  const node = element("div", { className: "stages" }, list, viewer.dom);
  return { node, text, dispose: () => viewer.destroy() };
}

export function show(content: Content, choices: readonly string[], selection: StageSelection): Shown {
  switch (content.kind) {
    case "bars":
      return bars(content);
    case "picture":
      return picture(content.text);
    case "stages":
      return stages(content.stages, choices[0] === "diff", selection);
    case "code": {
      const viewer = codeViewer(content.text, content.language);
      return { node: viewer.dom, text: () => content.text, dispose: () => viewer.destroy() };
    }
  }
}

export function consoleLines(lines: readonly ConsoleLine[]): Shown {
  const rows = lines.map(({ level, text }) => element("div", { className: `level-${level}` }, text || " "));
  return {
    node: element("div", { className: "console" }, ...rows),
    text: () => lines.map(({ text }) => text).join("\n"),
  };
}

export function problemCard(
  { code, summary, help, place, notes = [] }: Problem,
  goTo: (place: EditorPosition) => void,
): Node {
  const linkTo = (at: EditorPosition | undefined): HTMLElement | undefined =>
    at && element("button", { type: "button", className: "place", onclick: () => goTo(at) }, `Line ${at.line}`);
  return element(
    "div",
    { className: "problem" },
    element("header", {}, element("code", {}, code), linkTo(place)),
    element("p", { className: "summary" }, summary),
    ...notes.map((note) => element("p", {}, linkTo(note.place), " ", note.text)),
    help !== undefined && element("p", {}, element("b", {}, "Help "), help),
  );
}
