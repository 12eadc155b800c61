/** What each folder of `src` may import directly. The arrows are transitive. */
const arrows = {
  support: [],
  ir: ["support"],
  passes: ["ir"],
  backends: ["ir"],
  runtime: ["passes", "backends"],
  tracer: ["runtime"],
  readers: ["tracer"],
  api: ["readers"],
  stdlib: ["api"],
  transform: ["support"],
};

const reachable = (folder) => [folder, ...arrows[folder].flatMap(reachable)];

module.exports = {
  forbidden: [
    { name: "no-cycles", severity: "error", from: {}, to: { circular: true } },
    { name: "no-unresolved", severity: "error", from: {}, to: { couldNotResolve: true } },
    ...Object.keys(arrows).map((folder) => ({
      name: `arrows-of-${folder}`,
      severity: "error",
      from: { path: `^src/${folder}/` },
      to: { path: "^src/", pathNot: `^src/(${reachable(folder).join("|")})/` },
    })),
    {
      name: "stdlib-is-written-as-a-user-would",
      severity: "error",
      from: { path: "^src/stdlib/" },
      to: { pathNot: "^src/(stdlib/|api/(index|define-types)\\.ts$)" },
    },
    {
      name: "runs-in-a-browser",
      severity: "error",
      from: { path: "^src/", pathNot: "^src/(cli/|transform/node/|backends/workers/platform)" },
      to: { dependencyTypes: ["core"] },
    },
    {
      name: "ts-morph-stays-out",
      severity: "error",
      from: { path: "^src/index\\.ts$" },
      to: { path: "node_modules/ts-morph/", reachable: true },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "node", "default"] },
  },
};
