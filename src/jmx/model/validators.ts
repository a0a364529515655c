// class-validator's decorators for the built-in MBeans. Its index costs the host 140 ms and 23 MB, so each is loaded alone, on first use.
import type * as ClassValidator from 'class-validator';

type Decorators = typeof ClassValidator;

function single<Name extends keyof Decorators>(folder: string, name: Name): Decorators[Name] {
  const factory =
    (...args: unknown[]): PropertyDecorator =>
    (target, key) =>
      require(`class-validator/cjs/decorator/${folder}/${name}`)[name](...args)(target, key);
  return factory as Decorators[Name];
}

export const IsString = single('typechecker', 'IsString');
export const IsBoolean = single('typechecker', 'IsBoolean');
export const IsObject = single('typechecker', 'IsObject');
export const IsIn = single('common', 'IsIn');
export const IsOptional = single('common', 'IsOptional');
export const ValidateBy = single('common', 'ValidateBy');
export const Min = single('number', 'Min');
export const Max = single('number', 'Max');
