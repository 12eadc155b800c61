import { createRequire } from "node:module";
import { dirname } from "node:path";
import type * as GetTsconfig from "get-tsconfig";
import { Location } from "../../support/location.js";
import { getOrCreate, lazy } from "../../support/memoize.js";
import { warningsInForce } from "../../support/warnings.js";
import { findUpward, isInstalled } from "./project.js";

/** What ketrace takes from a `tsconfig.json`. */
interface TsconfigSettings {
  /** Those that change what a module means. The target and the kind of module are Node's to decide. */
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
  /** The paths that `paths` and `baseUrl` offer for a specifier. */
  readonly pathsFor?: (specifier: string) => string[];
}

/** A project with no `tsconfig.json` does not wait for this package. */
const reader = lazy((): typeof GetTsconfig => createRequire(import.meta.url)("get-tsconfig"));

function settingsIn(path: string): TsconfigSettings {
  const { parseTsconfig, createPathsMatcher } = reader();
  const config = parseTsconfig(path);
  const { experimentalDecorators, emitDecoratorMetadata, target, useDefineForClassFields, ...rest } =
    config.compilerOptions ?? {};
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = rest;
  return {
    compilerOptions: {
      experimentalDecorators,
      emitDecoratorMetadata,
      useDefineForClassFields: useDefineForClassFields ?? !/^es(?:[356]|201\d|202[01])$/i.test(target ?? ""),
      ...(jsx && { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource }),
    },
    pathsFor: createPathsMatcher({ path, config }) ?? undefined,
  };
}

/** Most programs need none of the settings, so a file that cannot be read does not stop them. */
function read(path: string): TsconfigSettings {
  try {
    return settingsIn(path);
  } catch (error) {
    warningsInForce().warn("unreadable-tsconfig", `${path} is ignored: ${(error as Error).message}`, {
      help: "correct the file, or install the package that it extends",
      location: Location.at(path, 1, 1),
    });
    return {};
  }
}

/** Finds the nearest `tsconfig.json` above a file, and reads each once. Installed packages have none. */
export class Tsconfigs {
  private readonly byFolder = new Map<string, TsconfigSettings>();
  private readonly byPath = new Map<string, TsconfigSettings>();

  of(file: string): TsconfigSettings {
    const folder = dirname(file);
    return getOrCreate(this.byFolder, folder, () => {
      const path = isInstalled(folder) ? undefined : findUpward(folder, "tsconfig.json");
      return path === undefined ? {} : getOrCreate(this.byPath, path, () => read(path));
    });
  }
}
