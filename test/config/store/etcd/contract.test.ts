import { storeContract } from '../contract';
import { fleetOn, withEtcd } from '../../../support/etcd';

withEtcd((shared) => storeContract('etcd', async (t, files) => fleetOn(t, await shared(), files)));
