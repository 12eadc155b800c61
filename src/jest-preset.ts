/** The settings that Jest reads for `preset: "ketrace"`. */
const preset: Readonly<Record<string, unknown>> = {
  transform: { "\\.(?:[cm]?[jt]s|[jt]sx)$": "ketrace/jest" },
  // Packages that use ketrace are rewritten, and ketrace itself is an ES module. The transformer passes over the rest.
  transformIgnorePatterns: [],
  extensionsToTreatAsEsm: [".ts", ".mts", ".tsx"],
  // An import may name a TypeScript file by `.js`, as `tsc` has it.
  moduleNameMapper: { "^(\\.{1,2}/.*)\\.js$": ["$1.js", "$1"] },
};

export default preset;
