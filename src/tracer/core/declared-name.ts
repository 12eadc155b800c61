let declared: string | undefined;

/** Offers a declaration's name to the first variable that `create` makes. It also works where no scope is open. */
export function withDeclaredName<Result>(name: string | undefined, create: () => Result): Result {
  const outer = declared;
  declared = name;
  try {
    return create();
  } finally {
    declared = outer;
  }
}

export function takeDeclaredName(): string | undefined {
  const name = declared;
  declared = undefined;
  return name;
}
