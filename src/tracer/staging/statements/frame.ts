import { KetraceError } from "../../../support/errors.js";
import { withLocation, type Location } from "../../../support/location.js";
import { StagedBranch, truth, type Thrown } from "../../control/branch.js";
import { mayCatch } from "../../control/throws.js";
import { math } from "../../core/math.js";
import { currentScope } from "../../core/scope.js";
import { isTraced } from "../../core/traced.js";
import { Flag, UNSET, write } from "../../heap/places.js";
import { noteCleanup } from "../../protocols/iterators.js";

/** Something that a block has opened and must close. `close` throws any error that remains after it. */
interface OpenConstruct {
  readonly isRegion: boolean;
  readonly disposes?: boolean;
  close(failure?: Thrown): void;
}

/** The target of `return`. The rewrite numbers those of `break` and `continue` from 1. */
const RETURN = 0;

/**
 * One call of a staged function. An exit only sets flags. After a statement that may exit, `proceed` skips the rest of
 * the block, or opens a branch around it that lasts until the block is unwound.
 */
export class CallFrame {
  private readonly scope = currentScope();
  /** Whether no exit is pending. */
  readonly running = new Flag(true, this.scope);
  private readonly result = new Flag<unknown>(UNSET, this.scope);
  private readonly exits: Flag<boolean>[] = [];
  private readonly constructs: OpenConstruct[] = [];

  get depth(): number {
    return this.constructs.length;
  }

  /** What the function returns. */
  get returned(): unknown {
    return this.result.value === UNSET ? undefined : this.result.value;
  }

  push(construct: OpenConstruct): void {
    this.constructs.push(construct);
  }

  /** Closes everything that was opened since `depth`. A traced region may turn a `throw` into a run-time failure. */
  unwind(depth: number, failure?: Thrown): void {
    let pending = failure;
    while (this.constructs.length > depth) {
      try {
        this.constructs.pop()!.close(pending);
        pending = undefined;
      } catch (error) {
        pending = { error };
      }
    }
    if (pending !== undefined) throw pending.error;
  }

  exit(target: number): void {
    write((this.exits[target] ??= new Flag(false, this.scope)), true);
    write(this.running, false);
  }

  return(value: unknown, location?: Location): void {
    this.result.origin ??= location;
    write(this.result, value, location);
    this.exit(RETURN);
  }

  /** Resumes the paths that jumped to `target`. */
  arrive(target: number, location?: Location): void {
    const flag = this.exits[target];
    if (flag === undefined || flag.value === false) return;
    const arrived = flag.value;
    write(flag, false);
    const othersLeft = arrived !== true && this.exits.some(({ value }) => value !== false);
    write(this.running, !othersLeft || withLocation(location, () => math.or(this.running.value, arrived)));
  }

  /** Whether the code that follows runs on some path. */
  proceed(location?: Location): boolean {
    const running = this.running.value;
    if (!isTraced(running)) return running;
    const guard = new StagedBranch(running, location);
    guard.open();
    this.push({
      isRegion: true,
      close: (failure) => {
        guard.close(failure);
        guard.trace(() => write(this.running, false));
        guard.finish();
      },
    });
    this.assumeRunning();
    return true;
  }

  /** Clears the exit flags, at the start of a region that runs only if no exit is pending. */
  assumeRunning(): void {
    write(this.running, true);
    write(this.result, UNSET);
    this.exits.forEach((flag) => write(flag, false));
  }

  /** The start of a `finally` block, which runs on the paths that have exited too. Call the result at its end. */
  setExitsAside(): () => void {
    const flags: Flag<unknown>[] = [this.running, this.result, ...Object.values(this.exits)];
    const values = flags.map(({ value }) => value);
    this.assumeRunning();
    return () => flags.forEach((flag, index) => write(flag, values[index]));
  }

  branch(test: unknown, location?: Location): Arms {
    return new Arms(this, truth(test, location), location);
  }

  /** A `using` declaration. */
  use<Resource>(resource: Resource, location?: Location): Resource {
    if (resource === null || resource === undefined) return resource;
    const dispose = (resource as Partial<Disposable>)[Symbol.dispose];
    if (typeof dispose !== "function") throw new TypeError("Object not disposable.");
    const close = (failure?: Thrown): void => {
      try {
        withLocation(location, () => dispose.call(resource));
      } catch (error) {
        if (failure === undefined) throw error;
        const both = new Error("An error was suppressed during disposal.");
        throw original(Object.assign(both, { name: "SuppressedError", error, suppressed: failure.error }));
      }
      if (failure !== undefined) throw failure.error;
    };
    this.push({ isRegion: false, disposes: true, close });
    return resource;
  }

  /** The start of a `try` block that has a `catch`. */
  attempt(): void {
    const scope = currentScope();
    if (scope !== undefined) scope.handlers++;
    this.push({
      isRegion: false,
      close: (failure) => {
        if (scope !== undefined) scope.handlers--;
        if (failure !== undefined) throw failure.error;
      },
    });
  }

  /** The start of a `catch` block. */
  caught(error: unknown): unknown {
    if (!mayCatch(error)) throw error;
    this.assumeRunning();
    return error;
  }

  /** The operand of `await` or `yield`, which may be inside a `try` that `hasFinally`. */
  suspend<Operand>(keyword: string, operand: Operand, location?: Location, hasFinally = false): Operand {
    if (keyword !== "await")
      noteCleanup(this, hasFinally || this.constructs.some(({ disposes }) => disposes), location);
    if (!this.constructs.some(({ isRegion }) => isRegion)) return operand;
    throw new KetraceError("unstageable-syntax", `${keyword} cannot depend on a traced test`, {
      location,
      notes: [{ text: "inside this traced region", location: currentScope()?.location }],
      help: `move the ${keyword} out of the traced branch or loop`,
    });
  }
}

/** Returns the first error if an uncomputation failed while that error was propagating, so that it is not hidden. */
export function original(thrown: unknown): unknown {
  const { name, error, suppressed } = Object(thrown) as Partial<SuppressedError>;
  return name === "SuppressedError" && error instanceof KetraceError ? original(suppressed) : thrown;
}

/** Steps through the arms of an `if`: the one that a plain test picks, or both. */
export class Arms {
  /** Whether this step is for the first arm. */
  taken = false;
  private steps = 0;
  private readonly depth: number;
  private readonly branch: StagedBranch | undefined;

  constructor(
    private readonly frame: CallFrame,
    private readonly test: boolean,
    location: Location | undefined,
  ) {
    this.depth = frame.depth;
    if (isTraced(test)) this.branch = new StagedBranch(test, location);
  }

  next(): boolean {
    const { branch, frame } = this;
    const step = this.steps++;
    this.taken = branch === undefined ? this.test : step === 0;
    if (branch === undefined) return step === 0;
    frame.unwind(this.depth);
    if (step === 2) {
      branch.finish();
      return false;
    }
    branch.open();
    frame.push({ isRegion: true, close: (failure) => branch.close(failure) });
    return true;
  }

  fail(error: unknown): void {
    this.frame.unwind(this.depth, { error });
  }
}

export function frame(): CallFrame {
  return new CallFrame();
}
