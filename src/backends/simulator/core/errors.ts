import { KetraceError } from "../../../support/errors.js";
import type { BoundGate } from "./bound-gate.js";

export function describeGate({ name, row, angles }: BoundGate): string {
  const shown = angles.slice(0, row.angles).map((angle) => Number(angle.toPrecision(6)));
  return row.angles === 0 ? name : `${name}(${shown.join(", ")})`;
}

/** For a row of the gate table that a simulator has no kernel for. */
export function unsupportedGate(gate: BoundGate): KetraceError {
  return new KetraceError("invalid-argument", `the chosen simulator cannot apply ${describeGate(gate)}`, {
    help: 'leave out the simulator option, or pass backend: "interpreter", which applies any gate',
  });
}

function formatBytes(bytes: number): string {
  const unit = Math.max(0, Math.min(4, Math.floor(Math.log2(bytes) / 10)));
  return `${Number((bytes / 1024 ** unit).toPrecision(3))} ${["bytes", "KiB", "MiB", "GiB", "TiB"][unit]}`;
}

export function stateTooLarge(qubits: number, bytes: number, limit: number): KetraceError {
  const summary = `a state of ${qubits} entangled qubits needs ${formatBytes(bytes)}, past the limit of ${formatBytes(limit)}`;
  return new KetraceError("state-too-large", summary, {
    help: "measure or delete qubits sooner, or raise maxMemoryBytes",
  });
}

export function tooManyBranches(what: string): KetraceError {
  return new KetraceError("too-many-branches", `the exact result needs ${what}`, {
    help: "pass shots to sample the program instead",
  });
}
