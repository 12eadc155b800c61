// Which files belong to a user's project, as the `package.json` files above them tell.

import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { KetraceError } from "../../support/errors.js";
import { getOrCreate } from "../../support/memoize.js";
import type { Coverage } from "../result.js";

type Dependencies = Readonly<Record<string, string>>;

interface Manifest {
  readonly name?: string;
  readonly dependencies?: Dependencies;
  readonly peerDependencies?: Dependencies;
  readonly optionalDependencies?: Dependencies;
  readonly devDependencies?: Dependencies;
  readonly ketrace?: { readonly exclude?: unknown };
}

/** What the manifests in and above a folder say about its files. */
interface FolderRules {
  /** Whether a module there is rewritten even if it does not ask for that. */
  readonly isInProject: boolean;
  /** Each path ends in a separator. */
  readonly excluded: readonly string[];
}

/** A package manager's own code, which it keeps among the project's files. */
const PACKAGE_MANAGER = /[\\/](?:\.yarn[\\/](?:releases|plugins|sdks)[\\/]|\.pnp\.[\w.]+$)/;
const PACKAGE_ROOT = /[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/@][^\\/]*$/;

export const isInstalled = (path: string): boolean => /[\\/]node_modules(?:[\\/]|$)/.test(path);

function manifestIn(folder: string): Manifest | undefined {
  const file = join(folder, "package.json");
  try {
    return existsSync(file) ? JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, "")) : undefined;
  } catch {
    // Node and the bundlers report a manifest that is not JSON.
    return undefined;
  }
}

function dependenciesOf(manifest: Manifest | undefined): string[] {
  return Object.keys({ ...manifest?.dependencies, ...manifest?.peerDependencies, ...manifest?.optionalDependencies });
}

function excludedBy(manifest: Manifest | undefined, folder: string): string[] {
  const paths = manifest?.ketrace?.exclude ?? [];
  if (Array.isArray(paths) && paths.every((path) => typeof path === "string" && !path.includes("*"))) {
    return paths.map((path) => resolve(folder, path) + sep);
  }
  throw new KetraceError(
    "invalid-argument",
    `ketrace.exclude in ${join(folder, "package.json")} is not a list of paths`,
    {
      help: 'name files and folders, without wildcards, as in "ketrace": { "exclude": ["vendor"] }',
    },
  );
}

/** Reads each manifest once. */
export class Project {
  private readonly folders = new Map<string, FolderRules>();

  coverageOf(file: string): Coverage {
    const { isInProject, excluded } = this.rulesIn(dirname(file));
    if (excluded.some((path) => (file + sep).startsWith(path))) return "none";
    return isInProject && !PACKAGE_MANAGER.test(file) ? "any" : "asking";
  }

  private rulesIn(folder: string): FolderRules {
    return getOrCreate(this.folders, folder, () => {
      const outer = dirname(folder) === folder ? { isInProject: true, excluded: [] } : this.rulesIn(dirname(folder));
      const manifest = manifestIn(folder);
      let { isInProject } = outer;
      if (PACKAGE_ROOT.test(folder)) isInProject = dependenciesOf(manifest).includes("ketrace");
      // A checkout of ketrace is not a user's project. Nor is a project called so, but that one depends on ketrace.
      else if (manifest !== undefined && !isInstalled(folder)) {
        isInProject = manifest.name !== "ketrace" || dependenciesOf(manifest).includes("ketrace");
      }
      return { isInProject, excluded: [...outer.excluded, ...excludedBy(manifest, folder)] };
    });
  }
}

/** The nearest of a folder and its ancestors that holds `name`, joined with that name. */
export function findUpward(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : findUpward(dirname(folder), name);
}

/** The names of the ES packages through which a project reaches ketrace. A tool must not hand these to Node unseen. */
export function packagesUsingKetrace(root: string): string[] {
  const names = new Set<string>();
  const reaches = new Map<string, boolean>();
  const visit = (name: string, from: string): boolean => {
    if (name === "ketrace") return true;
    const link = findUpward(from, join("node_modules", name));
    if (link === undefined) return false;
    const folder = realpathSync(link);
    if (reaches.has(folder)) return reaches.get(folder)!;
    reaches.set(folder, false);
    const manifest = manifestIn(folder);
    const found = dependenciesOf(manifest).filter((dependency) => visit(dependency, folder)).length > 0;
    if (found && /"module"|"import"|\.mjs"/.test(JSON.stringify(manifest))) names.add(name);
    reaches.set(folder, found);
    return found;
  };
  const home = dirname(findUpward(root, "package.json") ?? join(root, "package.json"));
  const manifest = manifestIn(home);
  for (const name of [...dependenciesOf(manifest), ...Object.keys(manifest?.devDependencies ?? {})]) visit(name, home);
  return [...names];
}
