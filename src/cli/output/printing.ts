export const withLineEnd = (text: string): string => (text.endsWith("\n") ? text : `${text}\n`);

export function print(text: string): void {
  process.stdout.write(withLineEnd(text));
}

export function warn(text: string): void {
  process.stderr.write(`warning: ${text}\n`);
}

/** Runs `action` with all that it prints sent to stderr, so that stdout holds the command's result alone. */
export async function withOutputAside<Result>(action: () => Promise<Result>): Promise<Result> {
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await action();
  } finally {
    process.stdout.write = write;
  }
}
