import { checkPieces, extend, flat, raised, RampReader, type Level, type Profile, type Ramp } from "./levels.js";

/** Up to this many qubits are read and written one by one. */
const FEW = 8;

/** The levels of one allocation's qubits: a profile, overridden by the qubits that were set individually since. */
export class Store {
  private profile: Profile = [];
  /** Where each ramp of the profile starts. */
  private starts: number[] = [];
  private singles: (Level | undefined)[] = [];
  private singlePositions: number[] = [];

  constructor(
    private readonly size: number,
    /** Later allocations have higher numbers. */
    readonly serial: number,
  ) {
    this.replace([flat(size, 0)]);
  }

  get(position: number): Level {
    return this.singles[position] ?? this.inProfile(position);
  }

  set(position: number, level: Level): void {
    if (this.singles[position] === undefined) checkPieces(this.singlePositions.push(position));
    this.singles[position] = level;
  }

  /** Appends the levels of a range of qubits to a profile. */
  read(start: number, size: number, into: Ramp[]): void {
    if (this.isShort(size)) {
      for (let position = start; position < start + size; position++) extend(into, flat(1, this.get(position)));
      return;
    }
    const reader = this.settled();
    reader.take(start);
    reader.take(size, into);
  }

  /** Sets a range of qubits to the next levels of a source. */
  write(start: number, size: number, source: RampReader): void {
    if (this.isShort(size)) {
      for (let position = start; position < start + size; position++) this.set(position, source.next(1).level);
      return;
    }
    const reader = this.settled();
    const profile = source.take(size, reader.take(start));
    reader.take(size);
    this.replace(reader.take(this.size - start - size, profile));
  }

  /** Whether it is quicker to visit this many qubits than to go through all that the store holds. */
  private isShort(size: number): boolean {
    return size <= FEW || 4 * size < this.profile.length + this.singlePositions.length;
  }

  private inProfile(position: number): Level {
    const { starts } = this;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return raised(this.profile[low].level, this.profile[low].increment, position - starts[low]);
  }

  /** Merges the individually set qubits into the profile, and returns a reader for it. */
  private settled(): RampReader {
    if (this.singlePositions.length > 0) {
      const reader = new RampReader(this.profile);
      const profile: Ramp[] = [];
      let done = 0;
      for (const position of this.singlePositions.sort((left, right) => left - right)) {
        extend(reader.take(position - done, profile), flat(1, this.singles[position]!));
        reader.next(1);
        done = position + 1;
      }
      this.replace(reader.take(this.size - done, profile));
      [this.singles, this.singlePositions] = [[], []];
    }
    return new RampReader(this.profile);
  }

  private replace(profile: Profile): void {
    let end = 0;
    this.starts = profile.map(({ size }) => (end += size) - size);
    this.profile = profile;
  }
}
