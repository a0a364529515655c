/** What typed text means where no type is declared: JSON, or else the text. `1.10` stays text, since a number would lose a digit. */
export function guessValue(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' || JSON.stringify(value) === text ? value : text;
  } catch {
    return text;
  }
}
