import { VERSION } from '../../base/version';
import { Attribute, MBean } from '../model/decorators';

const DELEGATE_NAME = 'JMImplementation:type=MBeanServerDelegate';
export const REGISTERED = 'JMX.mbean.registered';
export const UNREGISTERED = 'JMX.mbean.unregistered';

@MBean(DELEGATE_NAME, {
  className: 'MBeanServerDelegate',
  description: 'Represents the registry, and announces the MBeans that come and go',
  notifications: [
    {
      name: 'javax.management.MBeanServerNotification',
      description: 'An MBean came or went',
      types: [REGISTERED, UNREGISTERED],
    },
  ],
})
export class MBeanServerDelegate {
  @Attribute({ description: 'Identifies this registry; it changes with each start' })
  readonly mBeanServerId: string = `${process.pid}_${Date.now()}_${Math.random().toString(36).slice(2, 8)}`;

  @Attribute({ description: 'The name of the product' })
  readonly implementationName: string = 'mbean-agent';

  @Attribute({ description: 'The version of the product' })
  readonly implementationVersion: string = VERSION;
}
