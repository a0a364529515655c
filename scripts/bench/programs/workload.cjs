// What every server under test holds. java/Workload.java has the same MBeans.
exports.CACHE = 'com.acme:name=users,type=Cache';
exports.HITS = 123_456;
exports.CONFIG = 'org.apache.karaf:type=config,name=root';

exports.POOLS = 'com.acme:type=Pool,*';
exports.poolName = (n) => `com.acme:name=p${n},type=Pool`;
exports.poolValues = (n) =>
  Object.fromEntries(Array.from({ length: 10 }, (_, gauge) => [`Gauge${gauge}`, n * 10 + gauge]));

exports.USERS = {
  viewer: { user: 'monitor', password: 'only-reads-things' },
  manager: { user: 'deploy', password: 'changes-things' },
};
exports.authorization = (role) => {
  const { user, password } = exports.USERS[role];
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
};

exports.AS_PROMETHEUS = { accept: 'application/openmetrics-text;version=1.0.0', 'accept-encoding': 'gzip' };

/** Sorts as the numbers do, so that a scan of the folder meets the files in this order. */
exports.pidOf = (n) => `com.acme.service${String(n).padStart(5, '0')}`;
exports.keyOf = (n) => `setting.${n}`;
exports.settingOf = (n) => `value number ${n}`;
/** `first` replaces the value of the first key. */
exports.configText = (keys, first = exports.settingOf(0)) => {
  const line = (_, n) => `${exports.keyOf(n)} = ${n === 0 ? first : exports.settingOf(n)}\n`;
  return `# The settings of one service\n${Array.from({ length: keys }, line).join('')}`;
};
