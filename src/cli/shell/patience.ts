/** The keyboard must not hang on an agent that is away. */
const PATIENCE = 1500;

/** The answer to a question that the shell can do without, or undefined if it fails or is slow. */
export async function ifInTime<T>(answer: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, PATIENCE, undefined)));
  try {
    return await Promise.race([answer.catch(() => undefined), late]);
  } finally {
    clearTimeout(timer);
  }
}
