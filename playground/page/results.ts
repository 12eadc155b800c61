import type { Answer, Content, EditorPosition, Problem } from "../protocol.js";
import { consoleLines, message, problemCard, show, type Shown, type StageSelection } from "./contents.js";
import { byId, copy, element, radioGroup } from "./dom.js";
import type { Run } from "./run.js";
import { TABS, type Tab } from "./tabs.js";

/** The width in pixels of one character of a circuit, which may shrink by 15% before it is folded, and of the margins. */
const [CELL, MARGINS] = [6.8, 64];
const MIN_COLUMNS = 48;

/** Why a tab is empty. */
function emptyReason(run: Run | undefined, { id }: Tab): [title: string, detail: string] {
  if (run === undefined) return ["Nothing has run yet", "Press Run to trace the program and see its results."];
  if (run.isBusy) return ["Working…", "Stop ends the run at any time."];
  if (run.state === "stopped") return ["Stopped", "Press Run to start again."];
  if (id === "console") return ["Nothing was printed", "What console.log prints appears here."];
  if (id === "rewritten") return ["Nothing to rewrite", "OpenQASM is traced as it stands."];
  return ["No program to trace", "Write export default before a function to fill this tab."];
}

/** The tabs, and the panel that shows one view of a run. */
export class Results {
  /** The run whose results are shown. */
  run: Run | undefined;
  private tab = TABS[0];
  private readonly stage: StageSelection = { name: "traced" };
  private readonly choices = new Map(
    TABS.map((tab) => [tab, Object.values(tab.switches ?? {}).map(([[first]]) => first)]),
  );
  private readonly panel = byId("panel");
  private readonly badge = element("span", { className: "badge" });
  private readonly buttons = TABS.map((tab) => {
    const properties = { id: `tab-${tab.id}`, role: "tab", onclick: () => this.select(tab.id) };
    const button = element("button", properties, tab.label, tab.id === "console" && this.badge);
    button.setAttribute("aria-controls", "panel");
    return button;
  });
  private shown: Shown | undefined;
  /** What `shown` was made from. It is made again only when that changes, so it keeps its scrolling and its focus. */
  private shownFrom: readonly unknown[] = [];
  private problem: Problem | undefined;
  private displaced: Tab["id"] | undefined;

  constructor(
    private readonly onChange: () => void,
    private readonly goTo: (place: EditorPosition) => void,
  ) {
    byId("tabs").append(...this.buttons);
    byId("tabs").onkeydown = (event) => this.move(event);
    byId("copy").onclick = () => void this.copy();
    byId("save").onclick = () => this.save();
    this.select(this.tab.id);
  }

  private select(id: Tab["id"]): void {
    this.displaced = undefined;
    const tab = (this.tab = TABS.find((candidate) => candidate.id === id)!);
    this.buttons.forEach((button, index) => {
      button.ariaSelected = String(TABS[index] === tab);
      button.tabIndex = TABS[index] === tab ? 0 : -1;
    });
    this.panel.setAttribute("aria-labelledby", `tab-${id}`);
    const choices = this.choices.get(tab)!;
    const switches = Object.entries(tab.switches ?? {}).map(([name, options], index) =>
      radioGroup(name, "switch", options, choices[index], (value) => {
        choices[index] = value;
        this.onChange();
      }),
    );
    byId("switches").replaceChildren(...switches, tab.caption ?? "");
    this.onChange();
  }

  /** A script can fill only the Rewritten and Console tabs. The next program restores the tab that was open before. */
  selectTabFor({ state }: Run): void {
    const { id } = this.tab;
    if (state === "program" && this.displaced !== undefined) this.select(this.displaced);
    if (state !== "script" || id === "rewritten" || id === "console") return;
    this.select("console");
    this.displaced = id;
  }

  /** Shows the chosen view of a run, and returns the problem that keeps it from being shown, if any. */
  render(): Problem | undefined {
    const { run } = this;
    const choices = this.choices.get(this.tab)!;
    const answer = run && this.answerIn(run, choices);
    const content = answer && "value" in answer ? answer.value : undefined;
    const problem = run?.failure ?? (answer && "problem" in answer ? answer.problem : undefined);
    const lines = run?.lines ?? [];
    this.badge.textContent = lines.length === 0 ? "" : String(lines.length);

    // The old view stays while the new one is computed, so that the panel does not flash.
    const isWaiting = content === undefined && problem === undefined && run?.isBusy === true;
    const keepsOld = isWaiting && this.tab.id !== "console" && this.shownFrom[0] === this.tab && this.shown?.text;
    this.panel.ariaBusy = String(isWaiting);
    if (content !== undefined) this.fill([content, ...choices], () => show(content, choices, this.stage));
    else if (this.tab.id === "console" && lines.length > 0) this.fill([lines, lines.length], () => consoleLines(lines));
    else if (problem !== undefined) this.fill([problem], () => ({ node: element("div") }));
    else if (!keepsOld) this.fill(emptyReason(run, this.tab), () => message(...emptyReason(run, this.tab)));

    if (problem !== this.problem) byId("problem").replaceChildren(problem ? problemCard(problem, this.goTo) : "");
    return (this.problem = problem);
  }

  private answerIn(run: Run, choices: readonly string[]): Answer<Content> | undefined {
    const { id } = this.tab;
    if (id === "console") return undefined;
    if (id === "rewritten") return run.rewritten && { value: run.rewritten };
    const columns = Math.max(MIN_COLUMNS, Math.floor((this.panel.clientWidth - MARGINS) / CELL));
    // Both forms of the IR come in one answer.
    return run.view({ view: id, choices: id === "ir" ? [] : [...choices], columns });
  }

  private fill(sources: readonly unknown[], make: () => Shown): void {
    const from = [this.tab, ...sources];
    if (from.every((source, index) => source === this.shownFrom[index])) return;
    if (this.shownFrom[0] !== this.tab) this.panel.scrollTo(0, 0);
    this.shown?.dispose?.();
    this.shown = make();
    this.shownFrom = from;
    this.panel.replaceChildren(this.shown.node);
    byId("actions").hidden = this.shown.text === undefined;
  }

  private move(event: KeyboardEvent): void {
    const index = TABS.indexOf(this.tab);
    const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % TABS.length, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    this.select(TABS.at(next)!.id);
    this.buttons.at(next)!.focus();
  }

  private async copy(): Promise<void> {
    byId("copy").textContent = (await copy(this.shown!.text!())) ? "Copied" : "Not allowed";
    setTimeout(() => (byId("copy").textContent = "Copy"), 1500);
  }

  private save(): void {
    // The type is one that a browser will not open, since the text comes from the program.
    const href = URL.createObjectURL(new Blob([this.shown!.text!()], { type: "application/octet-stream" }));
    element("a", { href, download: this.tab.file(this.choices.get(this.tab)![0]) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
