// LDAP queries, as OSGi defines them.
export { matches } from './match';
export { FilterDepthError, FilterError, parseFilter, type Filter } from './parse';
