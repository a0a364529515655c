import { resolveFolders } from '../../../settings/folders';
import { defineCommand } from '../../core/command';
import { checkPath } from '../../config/check-files';
import { BASE_OPTION, DEFINE_OPTION, ETC_OPTION, JSON_OPTION } from '../../core/shared-options';
import { EXIT } from '../../core/failure';
import { definesOption } from '../../core/option-values';

export default defineCommand({
  summary: "Report files' errors and warnings, with no agent running",
  details: 'The exit status is 1 if there is an error.',
  offline: true,
  arguments: { path: { help: 'Files or folders; by default the configuration folder', rest: true } },
  options: {
    strict: { help: 'Fail on a warning too' },
    ...BASE_OPTION,
    ...ETC_OPTION,
    ...DEFINE_OPTION,
    ...JSON_OPTION,
  },
  examples: ['config:check', 'config:check --strict etc/org.apache.karaf.log.cfg'],
  run(input, { host: { env }, out }) {
    const surroundings = { folders: resolveFolders(input, env), defines: definesOption(input.define), env };
    const paths = input.path.length > 0 ? input.path : [undefined];
    const problems = paths.flatMap((path) => checkPath(path, surroundings));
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
