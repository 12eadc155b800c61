import { operate, substitute } from "./arithmetic.js";
import { isLiteral, literalOf, sameTerm, subterms, type FlatTerm } from "./terms.js";

const MAX_CASES = 256;

const casesOf = ({ range }: FlatTerm): number => (range.integer ? range.max - range.min + 1 : Infinity);

/** Selects `values[index - first]` by binary search. An undefined value marks a case that cannot occur. */
export function lookUp(
  index: FlatTerm,
  first: number,
  values: readonly (FlatTerm | undefined)[],
): FlatTerm | undefined {
  if (values.length < 2) return values[0];
  const half = values.length >> 1;
  const [low, high] = [lookUp(index, first, values.slice(0, half)), lookUp(index, first + half, values.slice(half))];
  if (low === undefined || high === undefined || sameTerm(low, high)) return low ?? high;
  if (index.type === "boolean") return operate("select", index, high, low);
  return operate("select", operate("lt", index, literalOf(index.type, first + half)), low, high);
}

/** Rewrites a term as a table of its values, if it depends on a few small integers that the format can express. */
export function tabulate(term: FlatTerm, isSupported: (term: FlatTerm) => boolean): FlatTerm | undefined {
  const inputs = new Set<FlatTerm>();
  const isInput = (part: FlatTerm): boolean => {
    const stops = part.kind === "operation" ? casesOf(part) <= MAX_CASES && isSupported(part) : !isLiteral(part);
    if (stops) inputs.add(part);
    return stops;
  };
  subterms(term, isInput);
  if ([...inputs].reduce((cases, input) => cases * casesOf(input), 1) > MAX_CASES) return undefined;

  const assignment = new Map<FlatTerm, FlatTerm>();
  const expand = ([input, ...rest]: FlatTerm[]): FlatTerm | undefined => {
    if (input === undefined) return substitute(term, assignment);
    const values = Array.from({ length: casesOf(input) }, (_, offset) => {
      assignment.set(input, literalOf(input.type, input.range.min + offset));
      return expand(rest);
    });
    return lookUp(input, input.range.min, values);
  };
  return expand([...inputs]);
}
