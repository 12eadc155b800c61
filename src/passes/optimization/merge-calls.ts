import { regionPrints } from "../../ir/effects.js";
import type { Routine } from "../../ir/program.js";
import { printRoutine } from "../../ir/text/print.js";
import { routinesOf, sizeOf } from "../../ir/walk.js";
import { getOrCreate } from "../../support/memoize.js";
import { routineMapper, type Pass } from "../core/pass.js";

/** Keeps the pass linear when one function is traced for thousands of static arguments. */
const MAX_COMPARISONS = 4;

/**
 * Merges identical routines, such as the traces of a cached function for two classes of variable. Their source
 * locations must agree too, or an error would point at the wrong function.
 */
export const mergeCalls: Pass = {
  name: "merge-calls",
  run(program) {
    if (routinesOf(program).length < 3) return program;
    const numbers = new Map<Routine, number>();
    const similar = new Map<string, Routine[]>();
    const text = (routine: Routine, locations: boolean): string =>
      printRoutine(routine, (named) => (named === routine ? "" : `@${numbers.get(named)}`), locations);

    return routineMapper((routine) => {
      // The text does not show all that a `print` prints.
      if (regionPrints(routine.body)) return routine;
      const candidates = getOrCreate(similar, `${sizeOf(routine.body)} ${routine.name}`, () => []);
      // Resolving locations is slow, so they are compared last.
      const same = (other: Routine): boolean =>
        [false, true].every((full) => text(other, full) === text(routine, full));
      const duplicate = candidates.slice(-MAX_COMPARISONS).find(same);
      if (duplicate !== undefined) return duplicate;
      candidates.push(routine);
      numbers.set(routine, numbers.size);
      return routine;
    })(program);
  },
};
