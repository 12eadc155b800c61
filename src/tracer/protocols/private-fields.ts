import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import { choiceOf } from "../heap/stand-ins.js";

/** The subject of `subject.#name` or `#name in subject`. A proxy cannot forward these, so a view has no private members. */
export function withPrivates<Subject>(subject: Subject, location?: Location): Subject {
  if (choiceOf(subject) === undefined) return subject;
  throw new KetraceError(
    "traced-index",
    "a private member cannot be reached through an object that a traced index chose",
    {
      location,
      help: "call a method or a getter of that object, which may use its own private members",
    },
  );
}
