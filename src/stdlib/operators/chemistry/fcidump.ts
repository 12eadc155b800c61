import { decodeText, invalidArgument, requireOptions } from "../../../api/define-types.js";
import { KetraceError } from "../../../api/index.js";
import { imagesOf, type Integral } from "./molecule.js";

// The format of Knowles and Handy, Comput. Phys. Commun. 54, 75 (1989): a Fortran namelist, then one integral a row.

/** The options of `fromFcidump`. */
export interface FcidumpOptions {
  /** The file's name in error messages. */
  readonly file?: string;
}

/** Throws for the line with this index, counted from 0. */
type RefuseLine = (line: number, summary: string, help: string, code?: string) => never;

/** Fortran may write D or Q for E, and drops the letter from an exponent of three digits. */
const REAL = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:[edq]([-+]?\d+)|([-+]\d{3}))?$/i;

/** Two rows for one integral may differ by the rounding of the program that wrote them. */
const SYMMETRY_TOLERANCE = 1e-6;

/** The header's flags for kinds of integral that are refused. */
const UNSUPPORTED_FLAGS = { IUHF: "unrestricted", UHF: "unrestricted", TREL: "relativistic" };

const WRITE_AGAIN = "the file is damaged or incomplete; write it again";
const RESTRICT = "write the integrals of restricted, real orbitals, as from RHF or ROHF";

/** Returns the number of orbitals, and the index of the first line after the header. */
function readHeader(lines: readonly string[], refuse: RefuseLine): { orbitals: number; next: number } {
  const start = lines.findIndex((line) => line !== "");
  if (start < 0 || !/^[&$]\s*FCI\b/i.test(lines[start])) {
    const found = start < 0 ? "the file is empty" : `this one starts with ${JSON.stringify(lines[start].slice(0, 40))}`;
    const help = "pass the contents of the file, not its name";
    refuse(Math.max(0, start), `an FCIDUMP starts with &FCI, but ${found}`, help);
  }
  const end = lines.findIndex((line) => /(?:[&$]\s*END|[/$&])[\s,]*$/i.test(line));
  if (end < 0) refuse(lines.findLastIndex(Boolean), "the file ends inside its header, before &END or /", WRITE_AGAIN);
  const header = lines.slice(0, end + 1).join("\n");
  const field = (name: string): { text: string; line: number } | undefined => {
    const found = new RegExp(`\\b${name}\\s*=\\s*([^\\s,/&$]*)`, "i").exec(header);
    return found === null ? undefined : { text: found[1], line: header.slice(0, found.index).split("\n").length - 1 };
  };
  for (const [name, kind] of Object.entries(UNSUPPORTED_FLAGS)) {
    const flag = field(name);
    if (flag === undefined || /^(?:0+|\.?f.*)$/i.test(flag.text)) continue;
    refuse(flag.line, `${name}=${flag.text} marks ${kind} integrals`, RESTRICT, "unsupported-integrals");
  }
  const { text, line } = field("NORB") ?? refuse(start, "the header has no NORB", WRITE_AGAIN);
  if (!/^\+?0*[1-9]\d{0,3}$/.test(text)) refuse(line, `NORB must be from 1 to 9999, not "${text}"`, WRITE_AGAIN);
  return { orbitals: Number(text), next: end + 1 };
}

/** Returns undefined for an orbital's energy, which is not part of the Hamiltonian. */
function readRow(row: string, line: number, orbitals: number, refuse: RefuseLine): Integral | undefined {
  if (row.startsWith("(")) refuse(line, "this integral is complex", RESTRICT, "unsupported-integrals");
  const [first, ...rest] = row.split(/[\s,]+/).filter(Boolean);
  const real = REAL.exec(first ?? "");
  const value = real === null ? NaN : Number(`${real[1]}e${real[2] ?? real[3] ?? 0}`);
  if (!Number.isFinite(value) || rest.length !== 4 || !rest.every((word) => /^\d+$/.test(word))) {
    refuse(line, `expected a number and four indices, but found ${JSON.stringify(row.slice(0, 80))}`, WRITE_AGAIN);
  }
  const indices = rest.map(Number);
  const highest = Math.max(...indices);
  if (highest > orbitals) refuse(line, `orbital ${highest} is past NORB=${orbitals}`, "correct NORB or the row");
  const count = indices.findLastIndex(Boolean) + 1;
  if (count === 3 || indices.slice(0, count).includes(0)) {
    refuse(line, `the indices ${indices.join(" ")} name no integral`, "orbitals count from 1, and zeros come last");
  }
  return count === 1 ? undefined : { value, orbitals: indices.slice(0, count).map((index) => index - 1) };
}

function textOf(source: string | Uint8Array): string {
  if (source instanceof Uint8Array) return decodeText(source);
  if (typeof source === "string") return decodeText(new TextEncoder().encode(source));
  throw invalidArgument("the first argument of fromFcidump", "the text or the bytes of a file", source);
}

/** Returns each integral once, however many of its symmetric forms the file lists. */
export function readFcidump(source: string | Uint8Array, options: FcidumpOptions): Integral[] {
  requireOptions("fromFcidump", options, ["file"]);
  const refuse: RefuseLine = (line, summary, help, code = "invalid-fcidump") => {
    throw new KetraceError(code, `line ${line + 1} of ${options.file ?? "the FCIDUMP"}: ${summary}`, { help });
  };
  const text = textOf(source).replaceAll("−", "-");
  const lines = text.split("\n").map((line) => line.replace(/[!#].*/, "").trim());
  const { orbitals, next } = readHeader(lines, refuse);

  const integrals = new Map<string, Integral & { readonly line: number }>();
  for (let line = next; line < lines.length; line++) {
    const integral = lines[line] === "" ? undefined : readRow(lines[line], line, orbitals, refuse);
    if (integral === undefined) continue;
    const key = imagesOf(integral.orbitals)[0].join();
    const earlier = integrals.get(key);
    if (earlier === undefined) {
      integrals.set(key, { ...integral, line });
    } else if (key === "" || Math.abs(earlier.value - integral.value) > SYMMETRY_TOLERANCE) {
      // Unrestricted files repeat every block for each pair of spins, with rows of zero indices between them.
      const what = key === "" ? "the core energy a second time" : "another value to the integral";
      const summary = `this row assigns ${what}, after line ${earlier.line + 1}, as unrestricted or complex orbitals do`;
      refuse(line, summary, RESTRICT, "unsupported-integrals");
    }
  }

  // Writers end with the core energy, even a zero one, so a file that was cut between two rows lacks it.
  if (!integrals.has("")) {
    const help = 'write the file again; if it is whole and has no core energy, add the row "0.0 0 0 0 0"';
    refuse(lines.findLastIndex(Boolean), "the file ends before the row of its core energy, so it seems cut off", help);
  }
  return [...integrals.values()];
}
