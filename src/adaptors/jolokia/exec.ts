import { andThen, type Eventually } from '../../base/eventually';
import type { OperationModel } from '../../jmx/model/model';
import { chooseOperation, miscounted } from '../../jmx/runtime/overloads';
import { type Answer, selectedJson } from './answer';
import { type ExecRequest, parseOperation } from './request/request';
import type { Recorder } from './state/history';
import { convertFor } from './values/conversion';
import { UNDECLARED } from './values/types';
import type { View } from './tools/view';

export function exec(
  view: View,
  request: ExecRequest,
  record: Recorder | undefined,
  mostDepth: number,
): Eventually<Answer> {
  const { mbeans, mbean } = view.target(request.mbean);
  const { name, signature } = parseOperation(request.operation);
  const given = request.arguments;
  const candidates = (mbean.model.operations.get(name) ?? []).filter(
    (each) =>
      (!signature || each.signature.join() === signature.join()) && miscounted(each, given).length === 0,
  );
  const convertedFor = ({ params }: OperationModel): unknown[] =>
    given.map((value, at) => convertFor(params[at]!.value, value, request.exact[at], mostDepth));
  const fits = ({ params }: OperationModel, args: readonly unknown[]): boolean =>
    args.every((value, index) => params[index]!.value.fits(value));
  // The registry chooses the overload. Arguments are converted only if none takes them as they are.
  const wanted = candidates.some((each) => fits(each, given))
    ? undefined
    : candidates.find((each) => fits(each, convertedFor(each)));
  const only = candidates.length === 1 ? candidates[0] : wanted;
  const args = only ? convertedFor(only) : given;

  return andThen(mbeans.invoke(mbean.name, name, args, signature), (result) => {
    // Jolokia's clients expect Karaf's map.
    const mapped = only?.use?.linesOf;
    const value = mapped
      ? selectedJson(
          asMap(result as string[], () => mbeans.invoke(mbean.name, mapped, args)),
          UNDECLARED,
          request,
        )
      : selectedJson(result, chooseOperation(mbean, name, args, signature, true).returns.type, request);
    const subject = { type: 'exec', member: request.operation, path: '' } as const;
    return { value, history: record?.(mbean.objectName, subject, () => value) };
  });
}

/** `lines` are sorted by key. A key may hold `=` too, and then only the properties themselves tell where it ends. */
function asMap(lines: readonly string[], properties: () => unknown): Record<string, string> {
  const plain = lines.every((line) => line.indexOf('=') === line.lastIndexOf('='));
  const keys = plain ? lines.map((line) => line.split('=')[0]!) : Object.keys(properties() as object).sort();
  return Object.fromEntries(keys.map((key, index) => [key, lines[index]!.slice(key.length + 1)]));
}
