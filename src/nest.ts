// `mbean-agent/nest`. What is exported here can never be taken back.
/// <reference types="node" preserve="true" />
import './base/bundled-require';

export { bindingToken, MBEAN_AGENT, MBeanModule } from './nest/module';

export type { FeatureOptions, MBeanModuleAsyncOptions, MBeanModuleOptions } from './nest/options';
