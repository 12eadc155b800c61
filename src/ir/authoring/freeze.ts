import { Location } from "../../support/location.js";

/** Freezes a program in place. Locations are left alone, as they resolve themselves on demand. */
export function deepFreeze<Data>(data: Data): Data {
  if (typeof data !== "object" || data === null || Object.isFrozen(data)) return data;
  if (data instanceof Location) return data;
  Object.freeze(data);
  for (const field of Object.values(data)) deepFreeze(field);
  return data;
}
