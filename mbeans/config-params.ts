// The parameters that the ConfigMBean's operations share.
import type { TrialPlan } from '../src/config/trial-types';
import type { Change, HistoryPage, Properties } from '../src/config/types';
import type { ConfigParamOptions, Holding } from '../src/jmx/model/config-use';
import {
  IsArray,
  IsBoolean,
  IsIn,
  IsObject,
  IsOptional,
  IsString,
  ValidateBy,
} from '../src/jmx/model/validators';

function isPropertyValue(value: unknown): boolean {
  const isScalar = (item: unknown): boolean =>
    typeof item === 'string' || typeof item === 'boolean' || Number.isFinite(item);
  return Array.isArray(value) ? value.every(isScalar) : isScalar(value);
}

const HasPropertyValues = ValidateBy({
  name: 'hasPropertyValues',
  validator: {
    validate: (properties: object | undefined) => Object.values(properties ?? {}).every(isPropertyValue),
    defaultMessage: () =>
      'each value in $property must be text, a finite number, a boolean or a list of those',
  },
});

class ChangeArgument implements Change {
  @IsOptional() @IsObject() @HasPropertyValues set?: Properties;
  @IsOptional() @IsString({ each: true }) delete?: string[];
  @IsOptional() @IsString() ifRevision?: string;
  @IsOptional() @IsBoolean() literal?: boolean;
  @IsOptional() @IsBoolean() dryRun?: boolean;
  @IsOptional() @IsIn(['cfg', 'json']) format?: 'cfg' | 'json';
}

const IsCount = ValidateBy({
  name: 'isCount',
  validator: {
    validate: (count: unknown) => Number.isInteger(count) && (count as number) > 0,
    defaultMessage: () => '$property must be a whole number above 0',
  },
});

class PageArgument implements HistoryPage {
  @IsOptional() @IsCount limit?: number;
  @IsOptional() @IsString() before?: string;
}

const IsTime = ValidateBy({
  name: 'isTime',
  validator: {
    validate: (time: unknown) => typeof time === 'string' || typeof time === 'number',
    defaultMessage: () => '$property must be a time, such as 2m',
  },
});

/** The service checks what the values mean. */
class PlanArgument implements TrialPlan {
  @IsTime for!: string | number;
  @IsOptional() @IsArray() steps?: (number | string)[];
  @IsOptional() @IsArray() members?: (number | string)[];
  @IsOptional() @IsArray() @IsString({ each: true }) guards?: string[];
  @IsOptional() @IsString() then?: TrialPlan['then'];
}

function text(name: string, holds: Holding, description: string): ConfigParamOptions {
  return { name, holds, description, type: String };
}

export const PID = text(
  'pid',
  'pid',
  "The configuration's PID, which is its file's name without .cfg or .cfg.json",
);
export const PROPERTY = text('property', 'key', "The property's key");
export const FACTORY_PID = text('factoryPid', 'factoryPid', "The factory's PID");
export const ALIAS = text('alias', 'alias', 'What tells this configuration from the others of its factory');
export const REVISION = text('revision', 'plain', 'A revision that getHistory lists');
export const SUFFIX = text('value', 'value', 'The text to add');
export const FILTER: ConfigParamOptions = {
  ...text('filter', 'plain', 'An LDAP filter, such as (service.pid=app.*)'),
  optional: true,
};
// Karaf's access rules name setProperty by three strings, so an overload for other types would slip past them.
export const VALUE = text('value', 'value', 'The new value. Placeholders in it stay live');
export const PROPERTIES: ConfigParamOptions = {
  name: 'properties',
  holds: 'properties',
  description: 'Values by key',
  type: Object,
  constraints: [HasPropertyValues],
};
export const KEYS: ConfigParamOptions = {
  name: 'properties',
  holds: 'plain',
  description: 'The keys to remove',
  type: [String],
};
export const CHANGE: ConfigParamOptions = {
  name: 'change',
  holds: 'change',
  description: 'Keys to set and to delete, and the options ifRevision, literal, dryRun and format',
  type: ChangeArgument,
};
export const PAGE: ConfigParamOptions = {
  name: 'page',
  holds: 'paging',
  description: 'At most limit entries, all older than the revision in before',
  type: PageArgument,
  optional: true,
};
export const PLAN: ConfigParamOptions = {
  name: 'plan',
  holds: 'plain',
  description: 'for: the length of each step, such as 2m. Optionally steps, members, guards and then',
  type: PlanArgument,
};
