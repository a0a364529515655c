// What decorators and `defineMBean` record, and how it is read back along a prototype chain.
import 'reflect-metadata';
import type { AttributeOptions, MBeanOptions, OperationOptions, ParamOptions } from './options';
import { processState } from '../process-state';

const DECLARATIONS = 'mbean-agent:declarations';
const PARAMS = 'mbean-agent:params';
const SLIPS = 'mbean-agent:slips';

/** Reaches a `#private` member, which has no key. Standard decorators supply it. */
export interface PrivateAccess {
  readonly kind: string;
  readonly get?: (target: object) => unknown;
  readonly set?: (target: object, value: unknown) => void;
}

interface Ordered {
  /** Declarations sort by this into source order, with a subclass's after its parent's. */
  readonly order: number;
}

export interface MemberDeclaration<Kind, Options> extends Ordered {
  readonly kind: Kind;
  readonly key: string;
  readonly options: Options;
  /** The prototype that holds the member's emitted types and `@Param`s. */
  readonly owner?: object;
  readonly access?: PrivateAccess;
}

export interface MBeanDeclaration extends Ordered {
  readonly kind: 'mbean';
  readonly name: string | undefined;
  readonly options: MBeanOptions;
  /** Whether a legacy decorator made it. */
  readonly legacy?: boolean;
}

export type AttributeDeclaration = MemberDeclaration<'attribute', AttributeOptions>;
export type OperationDeclaration = MemberDeclaration<'operation', OperationOptions>;
export type Declaration = MBeanDeclaration | AttributeDeclaration | OperationDeclaration;

const cooperating = (processState.declarations ??= new WeakSet());

export function nextOrder(): number {
  return (processState.declarationCount = (processState.declarationCount ?? 0) + 1);
}

export function record(holder: object, declaration: Declaration): void {
  const own = ownDeclarations(holder) ?? new Set();
  Reflect.defineMetadata(DECLARATIONS, own.add(declaration), holder);
  cooperating.add(declaration);
}

/** Whether it was made by a copy of this package that cannot learn the caller from this one. */
export function isFromStrangeCopy(declaration: Declaration): boolean {
  return !cooperating.has(declaration);
}

export function ownDeclarations(holder: object): Set<Declaration> | undefined {
  return Reflect.getOwnMetadata(DECLARATIONS, holder);
}

/** An object's own and inherited declarations. */
export function declarationsOf(target: object): Declaration[] {
  const found = new Set(chainOf(target).flatMap((holder) => [...(ownDeclarations(holder) ?? [])]));
  return [...found].sort((a, b) => a.order - b.order);
}

/** Grows with each declaration, and is cheaper than `declarationsOf`. */
export function declarationCountOf(target: object): number {
  return chainOf(target).reduce((count, holder) => count + (ownDeclarations(holder)?.size ?? 0), 0);
}

/** Notes a decorator that was misused, in words that follow the MBean's name. */
export function recordSlip(holder: object, slip: string): void {
  Reflect.defineMetadata(SLIPS, new Set(Reflect.getOwnMetadata(SLIPS, holder)).add(slip), holder);
}

export function decoratorSlipsOf(target: object): string[] {
  return chainOf(target).flatMap((holder) => [...(Reflect.getOwnMetadata(SLIPS, holder) ?? [])]);
}

export function recordParam(
  prototype: object,
  key: string | symbol,
  index: number,
  options: ParamOptions,
): void {
  const params: ParamOptions[] = Reflect.getOwnMetadata(PARAMS, prototype, key) ?? [];
  params[index] = options;
  Reflect.defineMetadata(PARAMS, params, prototype, key);
}

export function paramsOf({ owner, key }: OperationDeclaration): (ParamOptions | undefined)[] {
  return (owner && Reflect.getMetadata(PARAMS, owner, key)) ?? [];
}

/** The methods that have a `@Param`. */
export function keysWithParams(target: object): string[] {
  const keys = chainOf(target)
    .slice(1)
    .flatMap((holder) =>
      Object.getOwnPropertyNames(holder).filter((key) => Reflect.hasOwnMetadata(PARAMS, holder, key)),
    );
  return [...new Set(keys)];
}

/** An object and its prototypes. */
export function chainOf(target: object | null): object[] {
  const chain = [];
  for (let holder = target; holder; holder = Object.getPrototypeOf(holder)) chain.push(holder);
  return chain;
}

/** What `emitDecoratorMetadata` recorded, if anything. */
export function emitted(
  what: 'type' | 'returntype' | 'paramtypes',
  owner: object | undefined,
  key: string,
): unknown {
  return owner && Reflect.getMetadata(`design:${what}`, owner, key);
}
