let declared: string | undefined;

/** Offers the name of a declaration to the first variable that `create` makes. The rewrite calls it. */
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
