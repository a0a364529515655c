import { EXCEPTION_CODES } from '../jmx/errors';
import { VERSION } from '../base/version';
import { METHODS, SHAPES } from './methods';

/** The answer to `rpc.discover`. */
export function openRpcDocument(): Record<string, unknown> {
  return {
    openrpc: '1.3.2',
    info: { title: 'mbean-agent', description: 'MBeans over JSON-RPC 2.0', version: VERSION },
    methods: Object.entries(METHODS).map(([name, { summary, params, result }]) => ({
      name,
      summary,
      paramStructure: 'either',
      params: params.map(({ name, shape, optional }) => ({
        name,
        required: !optional,
        schema: SHAPES[shape].schema,
      })),
      result: { name: 'result', schema: result },
    })),
    components: {
      errors: Object.fromEntries(
        Object.entries(EXCEPTION_CODES).map(([type, code]) => [type, { code, message: type }]),
      ),
    },
  };
}
