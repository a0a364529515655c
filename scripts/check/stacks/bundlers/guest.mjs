import 'mbean-agent/register';

const work = setInterval(() => {}, 1000);
process.once('SIGTERM', () => clearInterval(work));
