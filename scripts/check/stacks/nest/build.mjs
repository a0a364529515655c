// `node build.mjs 11` makes the folder 11: src/ and the examples of the repository and the manual, compiled against that version of Nest.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The module system that a new project of each version has. */
const MODULES = {
  10: { type: 'commonjs', module: 'commonjs' },
  11: { type: 'commonjs', module: 'nodenext' },
  12: { type: 'module', module: 'nodenext' },
};
const PACKAGES = [
  'common',
  'core',
  'platform-express',
  'platform-fastify',
  'platform-ws',
  'websockets',
  'testing',
];

const version = process.argv[2];
const example = join(process.env.CHECKOUT, 'examples/nest');
const read = (name) => JSON.parse(readFileSync(join(example, name), 'utf8'));
const write = (name, value) => writeFileSync(join(version, name), JSON.stringify(value));
const run = (command) => execSync(command, { cwd: version, stdio: 'inherit' });

if (!existsSync(join(version, 'dist'))) {
  const { type, module } = MODULES[version];
  const { dependencies, devDependencies } = read('package.json');
  cpSync('src', join(version, 'src'), { recursive: true });
  cpSync(join(example, 'src'), join(version, 'src/example'), { recursive: true });
  const page = readFileSync(join(process.env.CHECKOUT, 'docs/nest.md'), 'utf8');
  writeFileSync(join(version, 'src/manual.ts'), /```typescript\n([^]*?)```/.exec(page)[1]);
  write('package.json', {
    type,
    devDependencies,
    dependencies: {
      ...dependencies,
      ...Object.fromEntries(PACKAGES.map((name) => [`@nestjs/${name}`, version])),
      'mbean-agent': 'file:../../mbean-agent.tgz',
    },
  });
  const { compilerOptions } = read('tsconfig.json');
  write('tsconfig.json', {
    compilerOptions: { ...compilerOptions, module, esModuleInterop: true, noEmitOnError: true },
  });
  run('npm install --prefer-offline --ignore-scripts --no-audit --no-fund');
  run('npx --no tsc');
}
