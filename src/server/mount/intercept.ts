type Method = (...args: unknown[]) => unknown;

/**
 * Puts `around` in the place of a method of an object that belongs to the application, and returns the function
 * that undoes this. `proceed` makes the call as it was meant.
 */
export function intercept(
  object: object,
  name: string,
  around: (proceed: () => unknown, args: unknown[]) => unknown,
): () => void {
  const methods = object as Record<string, Method>;
  const original = methods[name]!;
  const wasOwn = Object.hasOwn(object, name);
  let active = true;
  const replacement: Method = (...args) =>
    active ? around(() => original.apply(object, args), args) : original.apply(object, args);
  methods[name] = replacement;
  return () => {
    active = false;
    // If someone has wrapped ours in turn, it stays as a plain pass-through.
    if (methods[name] !== replacement) return;
    if (wasOwn) methods[name] = original;
    else delete methods[name];
  };
}
