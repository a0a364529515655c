import { isDeepStrictEqual } from 'node:util';
import { andThen, type Eventually } from '../../base/eventually';
import type { OperationModel } from '../../jmx/model/model';
import { chooseOperation, miscounted, mostSpecific } from '../../jmx/runtime/overloads';
import { type Answer, selectedJson } from './answer';
import { type ExecRequest, parseOperation } from './request/request';
import { type Recorder, subjectOfCalls } from './state/history';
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
  const only = candidates.length > 1 ? overloadFor(request, candidates, mostDepth) : candidates[0];
  const args = only ? convertedFor(only, request, mostDepth) : given;
  // Once converted, the arguments might suit another overload better.
  const meant = only?.signature ?? signature;

  return andThen(mbeans.invoke(mbean.name, name, args, meant), (result) => {
    const operation = chooseOperation(mbean, name, args, meant, true);
    // Jolokia's clients expect Karaf's map.
    const mapped = operation.use?.linesOf;
    const value = mapped
      ? selectedJson(
          asMap(result as string[], () => mbeans.invoke(mbean.name, mapped, args)),
          UNDECLARED,
          request,
        )
      : selectedJson(result, operation.returns.type, request);
    const recordAs = (types?: readonly string[]): string | undefined =>
      record?.(mbean.objectName, subjectOfCalls(name, types), () => value);
    return { value, history: recordAs(operation.signature) ?? recordAs() };
  });
}

function convertedFor({ params }: OperationModel, request: ExecRequest, mostDepth: number): unknown[] {
  return request.arguments.map((value, at) =>
    convertFor(params[at]!.value, value, request.exact[at], mostDepth),
  );
}

/** The overload for which to convert the arguments. Undefined leaves them as they are, for the registry to choose. */
function overloadFor(
  request: ExecRequest,
  candidates: readonly OperationModel[],
  mostDepth: number,
): OperationModel | undefined {
  const { arguments: given, exact } = request;
  const longs = exact.map(isLong);
  const takes = (each: OperationModel, args: readonly unknown[], except: boolean[] = []): boolean =>
    args.every((value, at) => except[at] || each.params[at]!.value.fits(value));
  const asGiven = candidates.filter((each) => takes(each, given));
  if (asGiven.length > 0 && isDeepStrictEqual(given, exact)) return undefined;

  // An integer beyond 2^53 goes to a bigint, or else to an integer that refuses it, before a double may round it.
  for (const kinds of longs.includes(true) ? [['bigint'], ['bigint', 'integer']] : []) {
    const whole = candidates.filter(({ params }) =>
      longs.every((long, at) => !long || kinds.includes(params[at]!.value.type.kind)),
    );
    const found =
      mostSpecific(whole.filter((each) => takes(each, given, longs)))[0] ??
      whole.find((each) => takes(each, convertedFor(each, request, mostDepth), longs));
    if (found) return found;
  }
  if (asGiven.length === 0)
    return candidates.find((each) => takes(each, convertedFor(each, request, mostDepth)));
  const best = mostSpecific(asGiven);
  return best.length === 1 ? best[0] : undefined;
}

function isLong(exact: unknown): boolean {
  return typeof exact === 'string' && /^-?\d+$/.test(exact) && !Number.isSafeInteger(Number(exact));
}

/** `lines` are sorted by key. A key may hold `=` too, and then only the properties themselves tell where it ends. */
function asMap(lines: readonly string[], properties: () => unknown): Record<string, string> {
  const plain = lines.every((line) => line.indexOf('=') === line.lastIndexOf('='));
  const keys = plain ? lines.map((line) => line.split('=')[0]!) : Object.keys(properties() as object).sort();
  return Object.fromEntries(keys.map((key, index) => [key, lines[index]!.slice(key.length + 1)]));
}
