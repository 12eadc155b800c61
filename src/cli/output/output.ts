import { randomUUID } from "node:crypto";
import { accessSync, chmodSync, constants, fstatSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { writeFileSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { KetraceError } from "../../support/errors.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "its folder does not exist",
  ENOTDIR: "its folder does not exist",
  EACCES: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  EFBIG: "it would be too large",
};

function unwritable(file: string, cause: string): KetraceError {
  return new KetraceError("unwritable-file", `${file} cannot be written: ${cause}`, {
    help: "give another path to --output, or leave it out to print the result",
  });
}

function writing(file: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (error instanceof KetraceError) throw error;
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw unwritable(file, CAUSES[code] ?? message);
  }
}

/** Refuses, before any work is done, a path that the result could not or should not go to. */
export function checkOutput(file: string, input: string): void {
  writing(file, () => {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing === undefined) return accessSync(dirname(file), constants.W_OK);
    if (existing.isDirectory()) throw unwritable(file, "it is a folder");
    if (existing.isFile() && realpathSync(file) === input) throw unwritable(file, "it is the program's own file");
    accessSync(file, constants.W_OK);
  });
}

const isSameFile = (a: Stats, b: Stats): boolean => a.ino !== 0 && a.ino === b.ino && a.dev === b.dev;

/** The file has its old contents or all of `text`, however the process ends. */
export function writeWhole(file: string, text: string): void {
  writing(file, () => {
    const existing = statSync(file, { throwIfNoEntry: false });
    // A path such as /dev/stdout is not replaced, because whoever has the stream's file open would lose the output.
    const stream = [process.stdout, process.stderr].find(
      (_, index) => existing && isSameFile(existing, fstatSync(index + 1)),
    );
    if (stream !== undefined) return void stream.write(text);
    // A device or a pipe has no contents to keep, and must not be replaced.
    if (existing !== undefined && !existing.isFile()) return writeFileSync(file, text);
    const target = existing === undefined ? file : realpathSync(file);
    const draft = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomUUID()}`);
    try {
      writeFileSync(draft, text, { flag: "wx", flush: true, mode: existing?.mode });
      if (existing !== undefined) chmodSync(draft, existing.mode);
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}
