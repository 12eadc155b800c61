import { operate, substitute } from "./arithmetic.js";
import { isLiteral, literalOf, sameTerm, subterms, type Term } from "./terms.js";

const MAX_CASES = 256;

const casesOf = ({ range }: Term): number => (range.integer ? range.max - range.min + 1 : Infinity);

/** Picks among values by an integer that is `first` for the first of them. A missing one cannot occur. */
export function lookUp(index: Term, first: number, values: readonly (Term | undefined)[]): Term | undefined {
  if (values.length < 2) return values[0];
  const half = values.length >> 1;
  const [low, high] = [lookUp(index, first, values.slice(0, half)), lookUp(index, first + half, values.slice(half))];
  if (low === undefined || high === undefined || sameTerm(low, high)) return low ?? high;
  if (index.type === "boolean") return operate("select", index, high, low);
  return operate("select", operate("lt", index, literalOf(index.type, first + half)), low, high);
}

/** A term as a table of the values that JavaScript gives, if it depends on a few small integers that `isSayable`. */
export function tabulate(term: Term, isSayable: (term: Term) => boolean): Term | undefined {
  const inputs = new Set<Term>();
  const isInput = (part: Term): boolean => {
    const stops = part.kind === "operation" ? casesOf(part) <= MAX_CASES && isSayable(part) : !isLiteral(part);
    if (stops) inputs.add(part);
    return stops;
  };
  subterms(term, isInput);
  if ([...inputs].reduce((cases, input) => cases * casesOf(input), 1) > MAX_CASES) return undefined;

  const assignment = new Map<Term, Term>();
  const expand = ([input, ...rest]: Term[]): Term | undefined => {
    if (input === undefined) return substitute(term, assignment);
    const values = Array.from({ length: casesOf(input) }, (_, offset) => {
      assignment.set(input, literalOf(input.type, input.range.min + offset));
      return expand(rest);
    });
    return lookUp(input, input.range.min, values);
  };
  return expand([...inputs]);
}
