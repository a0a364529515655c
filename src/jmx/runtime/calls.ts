import { MASK, maskedMessageOf } from '../../secrets/mask';
import type { Recogniser } from '../../secrets/recogniser';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import { Allowance } from '../allowance';
import { runAs, runAsAndFollow } from './caller';
import { type ErrorKind, JmxError, jmxError } from '../errors';
import { andThen, type Eventually, settle } from '../../base/eventually';
import { Findings } from '../model/findings';
import type { Guard } from './guard';
import { Copying, toJson, withLongsRounded } from '../json';
import { isShownAsItIs, maskError, maskViolation, present, restore, seal } from './masking';
import { type Action, ATTRIBUTE_CHANGE, type AttributeModel, type OperationModel } from '../model/model';
import { type Arguments, miscounted, positional } from './overloads';
import type { Registered } from './registered';
import type { Registry } from './registry';
import type { ValueModel } from '../model/shape';

export const NO_ARGUMENTS: readonly unknown[] = [];

/** What the reads of one bulk call share. */
export interface ReadLimits {
  /** Milliseconds for each async attribute, if less than the limit for a call. */
  readonly timeout?: number;
  readonly allowance: Allowance;
  /** Gives a bigint beyond 2^53 as the nearest number. As text, it could not be told from a string of digits. */
  readonly roundsLongs?: boolean;
}

/** One run of a getter, a setter or an operation. */
interface Run<A> {
  readonly mbean: Registered;
  readonly name: string;
  readonly result: ValueModel;
  readonly code: (instance: object, argument: A) => unknown;
  readonly argument: A;
  readonly limits: ReadLimits | undefined;
  readonly isSealed: boolean;
  readonly secrets: Recogniser | undefined;
}

type NamedValues = readonly (readonly [name: string, value: unknown])[];

/** Runs MBeans' code for one caller: permission first, then validation, then the call, then masking. */
export class Calls {
  readonly #registry: Registry;
  readonly #guard: Guard;

  constructor(registry: Registry, guard: Guard) {
    this.#registry = registry;
    this.#guard = guard;
  }

  read(mbean: Registered, name: string, limits?: ReadLimits): Eventually<unknown> {
    const attribute = attributeOf(mbean, name, 'get', this.#guard);
    this.#authorize(mbean, attribute.reading, NO_ARGUMENTS);
    return this.readAllowed(mbean, attribute, limits);
  }

  /** For a readable attribute that the guard has just allowed. */
  readAllowed(mbean: Registered, attribute: AttributeModel, limits?: ReadLimits): Eventually<unknown> {
    return this.#run(mbean, attribute, attribute.value, attribute.get!, undefined, limits);
  }

  /** Every value is allowed and valid before any is set. */
  write(mbean: Registered, values: NamedValues): Eventually<null> {
    return this.#asCaller(mbean, () => this.#write(mbean, values));
  }

  invoke(mbean: Registered, operation: OperationModel, given: Arguments): Eventually<unknown> {
    return this.#asCaller(mbean, () => this.#invoke(mbean, operation, given));
  }

  /** Covers the whole call, since constraints, constructors and listeners are the application's code too. */
  #asCaller<T>(mbean: Registered, call: () => T): T {
    const { caller } = this.#guard;
    return mbean.builtIn ? runAs(caller, call) : runAsAndFollow(caller, call);
  }

  #write(mbean: Registered, values: NamedValues): Eventually<null> {
    const writes = values.map(([name, given]) => ({
      attribute: attributeOf(mbean, name, 'set', this.#guard),
      given,
    }));
    for (const { attribute, given } of writes) this.#authorize(mbean, attribute.writing, [given]);

    const findings = new Findings();
    const secrets = this.#guard.secretsOf(mbean);
    /** What was given for each attribute in which a mask stands for a secret. */
    const restored: Record<string, unknown> = {};
    const accepted = writes.flatMap(({ attribute, given }) => {
      const { name } = attribute;
      const outcome = secrets
        ? restore(given, this.#peek(mbean, attribute), attribute, secrets)
        : { value: given };
      if (outcome === 'unfit')
        findings.add(
          name,
          'isNotMasked',
          `${name} holds a secret that is hidden from you, and cannot be put back in place of its mask`,
        );
      if (typeof outcome === 'string') return [];
      const { value } = outcome;
      if (value !== given) restored[name] = given;
      return [
        {
          attribute,
          given,
          value: this.#accept(attribute.value, value, attribute.name, findings, mbean.instance) ?? null,
        },
      ];
    });
    return accepted.reduce<Eventually<null>>(
      (before, { attribute, given, value }) =>
        andThen(before, () =>
          this.#recorded(mbean, attribute.writing, [given], () =>
            this.#set(mbean, attribute, value, Object.hasOwn(restored, attribute.name)),
          ),
        ),
      this.#valid(
        mbean,
        findings,
        'InvalidAttributeValueException',
        `Invalid value for ${mbean.name}`,
        restored,
      ),
    );
  }

  #invoke(mbean: Registered, operation: OperationModel, given: Arguments): Eventually<unknown> {
    const values = positional(operation, given);
    this.#authorize(mbean, operation, values);

    const findings = new Findings();
    findings.violations.push(...miscounted(operation, given));
    const { params } = operation;
    const named = Object.fromEntries(params.map(({ name }, index) => [name, values[index]]));
    const args =
      findings.violations.length > 0
        ? []
        : params.map(({ name, value }, index) => this.#accept(value, values[index], name, findings, named));
    const call = (): Eventually<unknown> =>
      this.#run(mbean, operation, operation.returns, operation.call, args);
    return andThen(
      this.#valid(mbean, findings, 'InvalidParams', `Invalid arguments for ${operation.name}`),
      () => (operation.changes ? this.#recorded(mbean, operation, values, call) : call()),
    );
  }

  #authorize(mbean: Registered, action: Action, args: readonly unknown[]): void {
    if (!this.#guard.allows(mbean, action, args)) throw this.#guard.deny(mbean, action, args);
  }

  #accept(model: ValueModel, value: unknown, path: string, findings: Findings, owner: object): unknown {
    try {
      return model.accept(value, path, findings, owner);
    } catch (thrown) {
      // A custom constraint, a constructor or a setter of the user's class threw.
      findings.add(path, 'customValidation', `${path} could not be checked: ${messageOf(thrown)}`);
      return undefined;
    }
  }

  #valid(
    mbean: Registered,
    findings: Findings,
    kind: ErrorKind,
    prefix: string,
    restored: Record<string, unknown> = {},
  ): Eventually<null> {
    const conclude = (): null => {
      if (findings.violations.length === 0) return null;
      const violations = findings.violations.map((each) => maskViolation(each, restored));
      const error = jmxError(kind, `${prefix}: ${violations.map(({ message }) => message).join('; ')}`, {
        violations,
      });
      const secrets = this.#guard.secretsOf(mbean);
      throw secrets ? maskError(error, secrets) : error;
    };
    if (findings.pending.length === 0) return conclude();
    return this.#registry.deadlines.race(Promise.all(findings.pending), 'Validation').then(conclude);
  }

  #set(
    mbean: Registered,
    attribute: AttributeModel,
    value: unknown,
    holdsRestored: boolean,
  ): Eventually<null> {
    const oldValue = this.#peek(mbean, attribute);
    const setting = (instance: object): unknown => {
      const outcome = attribute.set!(instance, value);
      return attribute.isMethod && isThenable(outcome) ? Promise.resolve(outcome).then(() => null) : null;
    };
    const isSealed = holdsRestored || attribute.value.secret;
    return andThen(
      this.#run(mbean, attribute, attribute.value, setting, undefined, undefined, isSealed),
      () => {
        const newValue = this.#peek(mbean, attribute) ?? (attribute.get ? value : MASK);
        this.#registry.notifications.emit(mbean, ATTRIBUTE_CHANGE, {
          message: `${attribute.name} changed`,
          userData: {
            attributeName: attribute.name,
            attributeType: attribute.value.type.javaType,
            oldValue,
            newValue,
          },
        });
        return null;
      },
    );
  }

  /** An attribute's value as JSON if it can be had at once, else null. */
  #peek(mbean: Registered, attribute: AttributeModel): unknown {
    try {
      const value = attribute.isMethod ? null : attribute.get?.(mbean.instance);
      const copying = this.#copying(mbean, attribute.name);
      if (!isThenable(value)) return toJson(value, copying);
      Promise.resolve(value).catch(copying.rejected);
    } catch {
      // A getter that fails does not stop a write.
    }
    return null;
  }

  #copying(mbean: Registered, name: string, allowance?: Allowance): Copying {
    return new Copying(allowance, (thrown) =>
      this.#registry.log.error(
        `A promise in ${name} of ${mbean.name} was rejected: ${maskedMessageOf(thrown)}`,
      ),
    );
  }

  #recorded<T>(
    mbean: Registered,
    action: Action,
    args: readonly unknown[],
    change: () => Eventually<T>,
  ): Eventually<T> {
    return settle(
      change,
      (result) => {
        this.#guard.record(mbean, action, args);
        return result;
      },
      (error) => {
        this.#guard.record(mbean, action, args, error);
        throw error;
      },
    );
  }

  #run<A>(
    mbean: Registered,
    { name }: { name: string },
    result: ValueModel,
    code: (instance: object, argument: A) => unknown,
    argument: A,
    limits?: ReadLimits,
    isSealed = result.secret,
  ): Eventually<unknown> {
    const secrets = this.#guard.secretsOf(mbean);
    const run = { mbean, name, result, code, argument, limits, isSealed, secrets };
    const outcome = runAs(this.#guard.caller, this.#attempt<A>, run);
    if (!(outcome instanceof Promise)) return outcome;
    return this.#registry.deadlines.race(outcome, `${name} of ${mbean.name}`, limits?.timeout);
  }

  /** Makes no closure for a plain value, since a scrape comes here once for each series. */
  readonly #attempt = <A>(run: Run<A>): unknown => {
    try {
      const value = run.code(run.mbean.instance, run.argument);
      return isThenable(value) ? this.#showLater(value, run) : this.#show(value, run);
    } catch (thrown) {
      throw shownFailure(thrown, run);
    }
  };

  #showLater<A>(promised: PromiseLike<unknown>, run: Run<A>): Promise<unknown> {
    // Many calls may wait for one promise, and their copies must not all be made at once.
    const show = (value: unknown): unknown =>
      typeof value === 'object'
        ? this.#registry.pacer.run(() => this.#show(value, run))
        : this.#show(value, run);
    return Promise.resolve(promised)
      .then(show)
      .catch((thrown: unknown) => {
        throw shownFailure(thrown, run);
      });
  }

  #show<A>(value: unknown, { mbean, name, result, secrets, limits }: Run<A>): unknown {
    if (isShownAsItIs(value, name, result, secrets)) return value;
    const allowance = limits?.allowance ?? new Allowance();
    const { used } = allowance;
    try {
      const copying = this.#copying(mbean, name, allowance);
      const shown = present(value, name, result, secrets, copying);
      // After masking, so that this shows nothing that a plain read would hide.
      return copying.longs && limits?.roundsLongs ? withLongsRounded(shown, copying.longs) : shown;
    } catch (thrown) {
      // One value that is too large spoils no other.
      allowance.used = used;
      if (!(thrown instanceof JmxError) || thrown.type !== 'LimitExceededException') throw thrown;
      throw jmxError('LimitExceededException', `${name} of ${mbean.name} was run, but ${thrown.message}`);
    }
  }
}

function shownFailure<A>(thrown: unknown, { name, isSealed, secrets }: Run<A>): Error {
  const error = failure(name, thrown);
  if (isSealed) seal(error);
  return secrets ? maskError(error, secrets) : error;
}

function failure(name: string, thrown: unknown): JmxError {
  if (thrown instanceof JmxError) return thrown;
  const code = (thrown as { code?: unknown } | null | undefined)?.code;
  const data = typeof code === 'string' || typeof code === 'number' ? { code } : {};
  return jmxError('MBeanException', `${name} failed: ${messageOf(thrown)}`, data, { cause: thrown });
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown> | null)?.then === 'function';
}

function attributeOf(mbean: Registered, name: string, need: 'get' | 'set', guard: Guard): AttributeModel {
  const { attributes } = mbean.model;
  const attribute = attributes.get(name);
  if (attribute?.[need]) return attribute;
  const [owner, known] = guard.mayBrowse ? [mbean.name, attributes.keys()] : ['the MBean', []];
  throw jmxError(
    'AttributeNotFoundException',
    attribute
      ? `The attribute ${name} of ${owner} cannot be ${need === 'get' ? 'read' : 'written'}`
      : `${owner} has no attribute ${quoted(name)}${didYouMean(name, known)}`,
  );
}
