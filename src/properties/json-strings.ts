// A string of a JSON file is raw text, so its backslashes mean what JSON says. The one exception is the `\$[` with
// which Felix's interpolation keeps a placeholder as text.
import { rawOf, templateOfRaw } from './template';

const FELIX_ESCAPE = /(?<!\\)\\\$(?=\[(?:env|prop|conf|secret):)/g;
const RAW_ESCAPE = /(?<!\\)\$\$\{\}(?=\[(?:env|prop|conf|secret):)/g;

export function templateOfJsonString(text: string): string {
  return templateOfRaw(text.replace(FELIX_ESCAPE, () => '$${}'));
}

export function jsonStringOf(template: string): string {
  return rawOf(template)
    .replace(FELIX_ESCAPE, () => '\\${}$')
    .replace(RAW_ESCAPE, () => '\\$');
}

/** Changes each string that may hold a placeholder. `json` is compact JSON, and so is the result. */
export function mapJsonStrings(json: string, change: (text: string, isKey: boolean) => unknown): string {
  if (!json.includes('$')) return json;
  const parts: string[] = [];
  let from = 0;
  for (let start = json.indexOf('"'), end = 0; start >= 0; start = json.indexOf('"', end)) {
    for (end = start + 1; json[end] !== '"';) end += json[end] === '\\' ? 2 : 1;
    const literal = json.slice(start, ++end);
    if (!literal.includes('$')) continue;
    parts.push(
      json.slice(from, start),
      JSON.stringify(change(JSON.parse(literal) as string, json[end] === ':')),
    );
    from = end;
  }
  return parts.join('') + json.slice(from);
}
