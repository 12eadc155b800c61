/** Merges a burst of requests into one call. It uses a timer because a hidden tab has no animation frames. */
export function throttled(action: () => void): () => void {
  let isDue = false;
  const run = (): void => {
    isDue = false;
    action();
  };
  return () => {
    if (!isDue) setTimeout(run);
    isDue = true;
  };
}

/** Calls `action` once there has been no request for `delayMs`. */
export function debounced(action: () => unknown, delayMs: number): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, delayMs);
  };
}
