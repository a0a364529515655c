import type { Problem } from '../../../config/types';
import { resolveFolders } from '../../../settings/folders';
import { defineCommand } from '../../core/command';
import { checkPath } from '../../config/check-files';
import { BASE_OPTION, DATA_OPTION, DEFINE_OPTION, ETC_OPTION, JSON_OPTION } from '../../core/shared-options';
import { EXIT, usageError } from '../../core/failure';
import { definesOption } from '../../core/option-values';
import { CONFIG_MBEAN } from '../../core/remote';
import type { ConnectionOptions } from '../../core/target';

export default defineCommand({
  summary: "Report files' errors and warnings, or those of a running agent",
  details:
    'It needs no agent, unless --running or --url is given. The exit status is 1 if there is an error.',
  arguments: { path: { help: 'Files or folders; by default the configuration folder', rest: true } },
  options: {
    strict: { help: 'Fail on a warning too' },
    running: { help: 'Ask the running agent, which also knows its flags, MBeans and bound classes' },
    ...BASE_OPTION,
    ...ETC_OPTION,
    ...DEFINE_OPTION,
    ...JSON_OPTION,
    ...DATA_OPTION,
    name: { value: 'NAME', help: 'The instance name (karaf.name, else root)' },
  },
  examples: ['config:check', 'config:check --strict etc/org.apache.karaf.log.cfg', 'config:check --running'],
  async run(input, { host: { env }, out, remote }) {
    const running = input.running || (input as ConnectionOptions).url !== undefined;
    if (running && input.path.length > 0) throw usageError('Give a path or ask a running agent, not both');
    const defines = { ...definesOption(input.define), ...(input.name && { 'karaf.name': input.name }) };
    const surroundings = { folders: resolveFolders(input, env), defines, env };
    const paths = input.path.length > 0 ? input.path : [undefined];
    const problems = running
      ? ((await (await remote.client()).getAttribute(CONFIG_MBEAN, 'Problems')) as Problem[])
      : paths.flatMap((path) => checkPath(path, surroundings));
    if (input.json) out.json(problems);
    else {
      for (const { file, line, severity, message } of problems) {
        out.line(
          `${file}${line === null ? '' : `:${line}`}: `,
          [severity === 'error' ? 'red' : 'yellow', `${severity}:`],
          ` ${message}`,
        );
      }
    }
    return problems.some(({ severity }) => input.strict || severity === 'error') ? EXIT.failed : EXIT.done;
  },
});
