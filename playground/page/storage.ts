type Key = "draft" | "theme";

export function recall(key: Key): unknown {
  try {
    return JSON.parse(localStorage.getItem(`ketrace.playground.${key}`) ?? "null");
  } catch {
    return null;
  }
}

export function remember(key: Key, value: unknown): void {
  try {
    localStorage.setItem(`ketrace.playground.${key}`, JSON.stringify(value));
  } catch {
    // A browser may refuse storage or have no room in it. The page then works without saving.
  }
}
