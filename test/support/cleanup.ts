const stacks = new WeakMap();

/** Like `t.after`, but last in, first out: an agent closes before its folder is removed. */
export function defer(t, cleanup) {
  if (!stacks.has(t)) {
    stacks.set(t, []);
    t.after(async () => {
      for (const step of stacks.get(t).reverse()) await step();
    });
  }
  stacks.get(t).push(cleanup);
}
