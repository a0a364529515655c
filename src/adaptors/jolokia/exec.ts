import type { MBeanConnection } from '../../jmx/runtime/connection';
import { andThen, type Eventually } from '../../base/eventually';
import type { OperationModel } from '../../jmx/model/model';
import { miscounted } from '../../jmx/runtime/overloads';
import { convert } from './conversion';
import type { ExecRequest } from './request';
import { targetOf } from './target';

export function exec(mbeans: MBeanConnection, request: ExecRequest, mostDepth: number): Eventually<unknown> {
  const mbean = targetOf(mbeans, request.mbean);
  const { name, signature } = parseOperation(request.operation);
  const given = request.arguments;
  const candidates = (mbean.model.operations.get(name) ?? []).filter(
    (each) =>
      (!signature || each.signature.join() === signature.join()) && miscounted(each, given).length === 0,
  );
  const convertedFor = ({ params }: OperationModel): unknown[] =>
    given.map((value, index) => convert(value, params[index]!.value.type, mostDepth));
  const fits = ({ params }: OperationModel, args: readonly unknown[]): boolean =>
    args.every((value, index) => params[index]!.value.fits(value));
  // The registry chooses the overload. Arguments are converted only if none takes them as they are.
  const wanted = candidates.some((each) => fits(each, given))
    ? undefined
    : candidates.find((each) => fits(each, convertedFor(each)));
  const only = candidates.length === 1 ? candidates[0] : wanted;
  const args = only ? convertedFor(only) : given;

  const result = mbeans.invoke(mbean.name, name, args, signature);
  // Jolokia's clients expect Karaf's map.
  const mapped = only?.use?.linesOf;
  if (!mapped) return result;
  return andThen(result, (lines) => asMap(lines as string[], () => mbeans.invoke(mbean.name, mapped, args)));
}

/** `name`, or `name(type,type)`. */
function parseOperation(text: string): { name: string; signature: string[] | undefined } {
  const open = text.indexOf('(');
  if (open < 0 || !text.endsWith(')')) return { name: text, signature: undefined };
  const types = text.slice(open + 1, -1).split(',');
  return { name: text.slice(0, open).trim(), signature: types.map((type) => type.trim()).filter(Boolean) };
}

/** `lines` are sorted by key. A key may hold `=` too, and then only the properties themselves tell where it ends. */
function asMap(lines: readonly string[], properties: () => unknown): Record<string, string> {
  const plain = lines.every((line) => line.indexOf('=') === line.lastIndexOf('='));
  const keys = plain ? lines.map((line) => line.split('=')[0]!) : Object.keys(properties() as object).sort();
  return Object.fromEntries(keys.map((key, index) => [key, lines[index]!.slice(key.length + 1)]));
}
