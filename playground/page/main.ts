import examples from "playground:examples";
import { decodeLink, encodeLink, LinkError, toProgram } from "../link.js";
import { isQasm, type Field, type Program } from "../protocol.js";
import { byId, copy, element } from "./dom.js";
import { Editor } from "./editor.js";
import { Results } from "./results.js";
import { Run } from "./run.js";
import { renderStatus } from "./status.js";
import { recall, remember } from "./storage.js";
import { startTheme } from "./theme.js";
import { debounced, throttled } from "./timers.js";
import { loadWorkers } from "./workers.js";

const FIRST_EXAMPLE = "retry.ts";
const FIELDS: readonly Field[] = ["args", "shots", "seed"];
const CHECK_DELAY_MS = 600;

const workers = loadWorkers();
const menu = byId<HTMLSelectElement>("examples");
const input = (field: Field): HTMLInputElement => byId(field);

const requestRender = throttled(render);
const requestCheck = debounced(check, CHECK_DELAY_MS);

const editor = new Editor(byId("editor"), () => {
  menu.value = "";
  onEdit();
  requestCheck();
});
const results = new Results(requestRender, (place) => editor.goTo(place));

function currentProgram(): Program {
  return { source: editor.text, args: input("args").value, shots: input("shots").value, seed: input("seed").value };
}

function render(): void {
  const { run } = results;
  const problem = results.render();
  const program = currentProgram();
  const isCurrent = (part: keyof Program): boolean => run?.program[part] === program[part];
  if (isCurrent("source")) editor.mark(problem);
  for (const field of FIELDS) input(field).ariaInvalid = String(problem?.field === field && isCurrent(field));
  renderStatus(run, problem, !isCurrent("source") || !FIELDS.every(isCurrent));
}

/** Marks a syntax error and names the parameters. It only parses: none of the program runs. */
async function check(): Promise<void> {
  const loaded = await workers;
  const source = editor.text;
  if (!("value" in loaded)) return;
  const answer = isQasm(source) ? undefined : await loaded.value.compiler().ask("compile", source);
  if (source !== editor.text) return;
  const problem = answer && "problem" in answer ? answer.problem : undefined;
  if (problem === undefined) input("args").placeholder = answer && "value" in answer ? answer.value.parameters : "";
  if (source === results.run?.program.source) requestRender();
  else editor.mark(problem);
}

function notify(text: string, tone: "caution" | "plain" = "caution"): void {
  byId("notice").textContent = text;
  byId("notice").dataset.tone = tone;
}

/** Clears the link from the address, which must not keep a program that the page no longer shows. */
function leaveLink(): void {
  if (location.hash !== "") history.replaceState(null, "", location.pathname + location.search);
  notify("");
}

function onEdit(): void {
  leaveLink();
  remember("draft", currentProgram());
  requestRender();
}

function start(): void {
  notify("");
  results.run?.stop();
  const started = (results.run = new Run(currentProgram(), requestRender));
  void started.start(workers).then(() => {
    if (results.run === started) results.selectTabFor(started);
  });
  render();
}

/** Shows a program, and runs nothing. */
function open(program: Program): void {
  results.run?.stop();
  results.run = undefined;
  editor.replace(program.source);
  for (const field of FIELDS) input(field).value = program[field];
  menu.value = Object.keys(examples).find((name) => examples[name] === program.source) ?? "";
  render();
  void check();
}

function openExample(name: string): void {
  open({ source: examples[name], args: "", shots: "", seed: "" });
}

function reportLinkError(error: unknown): void {
  if (!(error instanceof LinkError)) throw error;
  notify(error.message);
}

async function openLink(): Promise<void> {
  const program = await decodeLink(location.hash).catch(reportLinkError);
  if (program === undefined) return;
  open(program);
  notify("This program came from a link, and has not run. Read it and its arguments, then press Run.");
}

async function share(): Promise<void> {
  history.replaceState(null, "", await encodeLink(currentProgram()));
  notify((await copy(location.href)) ? "The link is copied." : "The link is in the address bar.", "plain");
}

startTheme();
menu.append(...Object.keys(examples).map((name) => element("option", { value: name }, name)));
menu.onchange = () => {
  leaveLink();
  openExample(menu.value);
  start();
};
byId("inputs").oninput = onEdit;
byId("inputs").onsubmit = (event) => {
  event.preventDefault();
  start();
};
byId("stop").onclick = () => {
  if (results.run?.isBusy) results.run.stop();
  render();
};
byId("share").onclick = () => void share().catch(reportLinkError);
addEventListener("hashchange", () => void openLink());
addEventListener("keydown", ({ key, ctrlKey, metaKey, defaultPrevented }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) start();
  if (key === "Escape" && !defaultPrevented) byId("stop").click();
});

// Only the built-in example runs without being asked, because a draft may have come from a link.
const draft = toProgram(recall("draft"));
if (draft !== undefined) open(draft);
else openExample(FIRST_EXAMPLE in examples ? FIRST_EXAMPLE : Object.keys(examples)[0]);
if (location.hash !== "") void openLink();
else if (draft === undefined) start();
