import { qache, type AnyFunction } from "../api/index.js";

/** `qache` for a closure that is to appear in the IR under `name`. */
export function namedRoutine<Body extends AnyFunction>(name: string, body: Body): Body {
  return qache(Object.defineProperty(body, "name", { value: name }));
}
