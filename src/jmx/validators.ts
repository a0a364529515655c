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
export const IsInt = single('typechecker', 'IsInt');
export const IsNumber = single('typechecker', 'IsNumber');
export const IsBoolean = single('typechecker', 'IsBoolean');
export const IsArray = single('typechecker', 'IsArray');
export const IsObject = single('typechecker', 'IsObject');
export const IsIn = single('common', 'IsIn');
export const IsNotEmpty = single('common', 'IsNotEmpty');
export const IsOptional = single('common', 'IsOptional');
export const ValidateBy = single('common', 'ValidateBy');
export const Min = single('number', 'Min');
export const Max = single('number', 'Max');
export const MaxLength = single('string', 'MaxLength');
export const Matches = single('string', 'Matches');
