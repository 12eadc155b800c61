export const OPT_IN = "use ketrace";
export const OPT_OUT = "use no ketrace";

/** A cheap test that is false for nearly every module that does not ask for the rewrite. The parser decides the rest. */
export function mayAskForRewrite(source: string): boolean {
  return /["'](?:use ketrace|ketrace(?:\/[\w-]+)?)["']/.test(source);
}

export function isKetrace(specifier: string): boolean {
  return /^ketrace(?:\/|$)/.test(specifier);
}

/** Whether a specifier names the library. A tool's configuration imports the other entries, and needs no tracer. */
export function isLibraryEntry(specifier: string): boolean {
  return isKetrace(specifier) && !/^ketrace\/(?:plugin|register|jest|jest-preset|package\.json)$/.test(specifier);
}

export function isTypeScript(file: string): boolean {
  return /\.(?:[cm]?ts|tsx)$/i.test(file);
}

export function isScript(file: string): boolean {
  return /\.(?:[cm]?[jt]s|[jt]sx)$/i.test(file) && !/\.d\.[cm]?ts$/.test(file);
}
