import type { Type } from "../../../ir/values.js";
import type { Cell } from "../plan/steps.js";
import { BranchKey } from "./branch-key.js";
import type { Branch } from "./branch.js";

/** A branch, with the slots of the qubits that it can still reach, in the order in which its cells name them. */
interface MergeCandidate<Kind extends Branch> {
  readonly branch: Kind;
  readonly slots: readonly number[];
}

/** The branches of one key. Buckets whose keys have one hash form a list. */
interface Bucket<Kind extends Branch> {
  readonly key: BranchKey;
  readonly candidates: MergeCandidate<Kind>[];
  readonly next: Bucket<Kind> | undefined;
}

type MergeListener<Kind> = (survivor: Kind, absorbed: Kind) => void;

/** Far above rounding, so that equal states are never told apart. */
const SAME_FINGERPRINT = 1e-9;

/** Each fingerprint costs a sweep, so up to this many states are simply compared. */
const FEW = 4;

/** Highly entangled states can share all their fingerprints. This keeps their comparison linear. */
const MAX_COMPARISONS = 64;

/** Joins the branches that no later step could tell apart: equal live values, and equal states up to phase. */
export function mergeBranches<Kind extends Branch>(
  branches: readonly Kind[],
  live: readonly Cell[],
  types: readonly Type[],
  onMerge?: MergeListener<Kind>,
): readonly Kind[] {
  if (branches.length < 2 || branches[0].machine.simulator.matches === undefined) return branches;
  const buckets: Bucket<Kind>[] = [];
  const byHash = new Map<number, Bucket<Kind>>();
  let key: BranchKey | undefined;
  let bucket: Bucket<Kind> | undefined;
  for (let index = 0; index < branches.length; index++) {
    const branch = branches[index];
    if (key === undefined || !key.fits(branch)) {
      key = new BranchKey(branch, live, types);
      const next = byHash.get(key.hash);
      for (bucket = next; bucket !== undefined && !bucket.key.equals(key);) bucket = bucket.next;
      if (bucket === undefined) {
        buckets.push((bucket = { key, candidates: [], next }));
        byHash.set(key.hash, bucket);
      }
    }
    bucket!.candidates.push({ branch, slots: key.slots });
  }
  if (buckets.length === branches.length) return branches;
  const merged: Kind[] = [];
  for (let index = 0; index < buckets.length; index++) mergeEqualStates(buckets[index].candidates, merged, onMerge);
  return merged;
}

/** Sorts candidates by the fingerprint of one qubit after another. The first of each set absorbs those that equal it. */
function mergeEqualStates<Kind extends Branch>(
  candidates: readonly MergeCandidate<Kind>[],
  merged: Kind[],
  onMerge?: MergeListener<Kind>,
): void {
  let sets = [candidates];
  for (let qubit = 0; sets.length > 0; qubit++) {
    const parts: (readonly MergeCandidate<Kind>[])[] = [];
    for (let index = 0; index < sets.length; index++) {
      let set = sets[index];
      if (set.length > FEW && qubit < set[0].slots.length) {
        for (const part of splitByFingerprint(set, qubit)) parts.push(mergeIntoFirst(part, merged, onMerge));
        continue;
      }
      for (let round = 0; set.length > 0 && round < MAX_COMPARISONS; round++)
        set = mergeIntoFirst(set, merged, onMerge);
      for (let at = 0; at < set.length; at++) merged.push(set[at].branch);
    }
    sets = parts;
  }
}

function splitByFingerprint<Kind extends Branch>(
  set: readonly MergeCandidate<Kind>[],
  qubit: number,
): MergeCandidate<Kind>[][] {
  const marks = Float64Array.from(
    set,
    ({ branch, slots }) => branch.machine.simulator.fingerprint?.(slots[qubit]) ?? 0,
  );
  const order = [...set.keys()].sort((left, right) => marks[left] - marks[right]);
  const parts: MergeCandidate<Kind>[][] = [];
  for (let at = 0; at < order.length; at++) {
    if (at === 0 || marks[order[at]] - marks[order[at - 1]] > SAME_FINGERPRINT) parts.push([]);
    parts[parts.length - 1].push(set[order[at]]);
  }
  return parts;
}

/** Adds the first to `merged`, with the weight of those that equal it, and returns the others. */
function mergeIntoFirst<Kind extends Branch>(
  similar: readonly MergeCandidate<Kind>[],
  merged: Kind[],
  onMerge?: MergeListener<Kind>,
): MergeCandidate<Kind>[] {
  const { branch: first } = similar[0];
  merged.push(first);
  const others: MergeCandidate<Kind>[] = [];
  const firstSlots = similar.length > 1 ? slotsThatMatter(similar[0]) : [];
  for (let index = 1; index < similar.length; index++) {
    const { machine, weight } = similar[index].branch;
    const slots = slotsThatMatter(similar[index]);
    if (slots.length === firstSlots.length && machine.simulator.matches!(slots, first.machine.simulator, firstSlots)) {
      first.weight += weight;
      onMerge?.(first, similar[index].branch);
      machine.simulator.dispose();
    } else {
      others.push(similar[index]);
    }
  }
  return others;
}

/** A qubit that no live value names matters only while it is entangled with one that is named. */
function slotsThatMatter({ branch, slots }: MergeCandidate<Branch>): readonly number[] {
  const { machine } = branch;
  return slots.length === machine.slotCount ? slots : slots.concat(machine.entangledWith(slots));
}
