import { GATES, type GateName } from "../../../ir/gates.js";
import { lazy } from "../../../support/memoize.js";
import { emitControlled, type Application, type QasmGate, type Spectrum } from "./gate.js";
import { controlled } from "./modifiers.js";
import { spectrumOfMatrix, spectrumOfPhase, spectrumOfRotation } from "./spectra.js";

// The standard gates have Qiskit's matrices, global phases included.

type Decompose = (gate: QasmGate, application: Application) => Spectrum | undefined;

function define(fields: QasmGate, decompose: Decompose): QasmGate {
  return { ...fields, spectrum: (application) => decompose(fields, application) };
}

function row(name: GateName, fields: Partial<QasmGate>, decompose: Decompose): QasmGate {
  const { angles, targets } = GATES[name];
  const apply: QasmGate["apply"] = (use) => emitControlled(name, use.angles, use.qubits, use.controls);
  return define({ angles, qubits: targets, apply, ...fields }, decompose);
}

function single(angles: number, apply: QasmGate["apply"]): QasmGate {
  return define({ angles, qubits: 1, apply }, spectrumOfMatrix);
}

function fixed(name: GateName, period: number): QasmGate {
  return row(name, { period }, spectrumOfMatrix);
}

function rotation(name: GateName): QasmGate {
  return row(name, { isRotation: true }, spectrumOfRotation);
}

function onOnes(gate: QasmGate, count: number = 1): QasmGate {
  return controlled(gate, new Array<boolean>(count).fill(true));
}

/** The gates that need no `include`, and those of each standard file. */
interface Libraries {
  readonly builtIn: Readonly<Record<string, QasmGate>>;
  readonly files: ReadonlyMap<string, Readonly<Record<string, QasmGate>>>;
}

function createLibraries(): Libraries {
  const [x, y, z, h, sx] = [fixed("x", 2), fixed("y", 2), fixed("z", 2), fixed("h", 2), fixed("sx", 4)];
  const [rx, ry, rz] = [rotation("rx"), rotation("ry"), rotation("rz")];
  const [p, gphase] = (["p", "gphase"] as const).map((name) => row(name, { isRotation: true }, spectrumOfPhase));
  const [cx, cp] = [onOnes(x), onOnes(p)];
  const u3 = row("u3", {}, spectrumOfMatrix);
  const u2 = single(2, (use) => u3.apply({ ...use, angles: [Math.PI / 2, ...use.angles] }));
  const id = single(0, () => {});
  const phasedU = single(4, (use) => {
    gphase.apply({ ...use, angles: use.angles.slice(3), qubits: [] });
    u3.apply({ ...use, angles: use.angles.slice(0, 3) });
  });

  // A swap is a CX between two reversed ones, so its powers are those of that CX between the same two.
  const swap = row("swap", { period: 2 }, (_, use) => {
    const { phases, apply } = cx.spectrum!(use)!;
    const reversed = (): void => cx.apply({ ...use, qubits: use.qubits.toReversed(), controls: [] });
    return { phases, apply: (raised) => void [reversed(), apply(raised), reversed()] };
  });

  // Controlled by the first two qubits, it applies iZ to the last if the third is 0, and iY if it is 1.
  const rc3x: QasmGate = onOnes(
    {
      angles: 0,
      qubits: 2,
      apply: (use) => {
        gphase.apply({ ...use, angles: [Math.PI / 2], qubits: [] });
        controlled(z, [false]).apply(use);
        onOnes(y).apply(use);
      },
    },
    2,
  );

  // prettier-ignore
  const common = {
    u3, u2, u1: p, id, x, y, z, h, s: fixed("s", 4), sdg: fixed("sdg", 4), t: fixed("t", 8), tdg: fixed("tdg", 8),
    rx, ry, rz, cx, cy: onOnes(y), cz: onOnes(z), ch: onOnes(h), crz: onOnes(rz), ccx: onOnes(x, 2),
  };
  // prettier-ignore
  const later = {
    p, cp, sx, swap, cswap: onOnes(swap), crx: onOnes(rx), cry: onOnes(ry), cu: onOnes(phasedU),
  };
  // prettier-ignore
  const qiskitOnly = {
    u: u3, u0: { ...id, angles: 1 }, sxdg: fixed("sxdg", 4), csx: onOnes(sx), rxx: rotation("rxx"), rzz: rotation("rzz"),
    rccx: row("rccx", { period: 2 }, () => undefined), rc3x, c3x: onOnes(x, 3), c3sqrtx: onOnes(sx, 3), c4x: onOnes(x, 4),
  };
  // Files written for the first qelib1.inc define the later gates themselves.
  const extensions = Object.entries({ ...later, ...qiskitOnly }).map(([name, gate]) => [
    name,
    { ...gate, isReplaceable: true },
  ]);
  return {
    builtIn: { U: u3, CX: { ...cx, isReplaceable: true }, gphase: { ...gphase, isReplaceable: true } },
    files: new Map<string, Record<string, QasmGate>>([
      ["stdgates.inc", { ...common, ...later, phase: p, cphase: cp }],
      ["qelib1.inc", { ...common, cu1: cp, cu3: onOnes(u3), ...Object.fromEntries(extensions) }],
    ]),
  };
}

/** The gates are built at their first use, which keeps importing the package quick. */
export const libraries: () => Libraries = lazy(createLibraries);
