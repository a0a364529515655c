import { storeContract } from '../config/store-contract';
import { fleetOn, withEtcd } from './etcd';

withEtcd((shared) => storeContract('etcd', async (t, files) => fleetOn(t, await shared(), files)));
