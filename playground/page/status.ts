import type { Problem } from "../protocol.js";
import { byId } from "./dom.js";
import type { Run } from "./run.js";

function durationOf(ms: number): string {
  return ms < 1000 ? `${Math.max(1, Math.round(ms))} ms` : `${(ms / 1000).toFixed(1)} s`;
}

function statusOf(
  run: Run | undefined,
  problem: Problem | undefined,
  isEdited: boolean,
): [state: string, text: string] {
  if (run === undefined) return ["idle", "Ready"];
  if (run.isBusy) return ["busy", "Running…"];
  if (isEdited) return ["idle", "Changed since the last run"];
  if (problem !== undefined) return ["failed", "Failed"];
  return run.state === "stopped" ? ["idle", "Stopped"] : ["done", `Done in ${durationOf(run.elapsedMs)}`];
}

/** The status line, the progress bar and the stop button. */
export function renderStatus(run: Run | undefined, problem: Problem | undefined, isEdited: boolean): void {
  const [state, text] = statusOf(run, problem, isEdited);
  const status = byId("status");
  status.dataset.state = state;
  // A screen reader announces every change.
  if (status.textContent !== text) status.textContent = text;

  const progress = byId<HTMLProgressElement>("progress");
  progress.hidden = state !== "busy";
  if (run?.fraction === undefined) progress.removeAttribute("value");
  else progress.value = run.fraction;
  // Not `disabled`, which would drop the keyboard's focus.
  byId("stop").ariaDisabled = String(state !== "busy");
}
