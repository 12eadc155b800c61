export const OPT_IN = "use ketrace";
export const OPT_OUT = "use no ketrace";

/** A cheap test that is false for nearly every module that needs no rewrite. The parser decides about the rest. */
export function mayNeedRewrite(source: string): boolean {
  return /["'](?:use ketrace|ketrace(?:\/[\w-]+)?)["']/.test(source);
}

export function isKetrace(specifier: string): boolean {
  return /^ketrace(?:\/|$)/.test(specifier);
}

export function isTypeScript(file: string): boolean {
  return /\.(?:m?ts|tsx)$/i.test(file);
}

export function isScript(file: string): boolean {
  return /\.(?:m?[jt]s|[jt]sx)$/i.test(file) && !/\.d\.m?ts$/.test(file);
}
