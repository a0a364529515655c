import { type ErrorKind, EXCEPTION_CODES, STANDARD_CODES } from '../jmx/errors';
import { VERSION } from '../base/version';
import { COMMON_ERRORS, METHOD_GUIDES } from './method-guide';
import { type MethodName, METHODS, SHAPES } from './methods';

const CODES = { ...STANDARD_CODES, ...EXCEPTION_CODES };

/** The answer to `rpc.discover`. */
export function openRpcDocument(): Record<string, unknown> {
  return {
    openrpc: '1.3.2',
    info: { title: 'mbean-agent', description: 'MBeans over JSON-RPC 2.0', version: VERSION },
    methods: (Object.keys(METHODS) as MethodName[]).map(methodOf),
    components: {
      errors: Object.fromEntries(
        (Object.keys(EXCEPTION_CODES) as ErrorKind[]).map((kind) => [kind, errorOf(kind)]),
      ),
    },
  };
}

function methodOf(method: MethodName): object {
  const { summary, params, result } = METHODS[method];
  const guide = METHOD_GUIDES[method];
  return {
    name: method,
    summary,
    paramStructure: 'either',
    params: params.map(({ name, shape, optional }) => ({
      name,
      required: !optional,
      schema: SHAPES[shape].schema,
    })),
    result: { name: 'result', schema: result },
    errors: [...guide.errors, ...COMMON_ERRORS].map(errorOf),
    examples: [
      {
        name: `${method} example`,
        params: Object.entries(guide.params).map(([name, value]) => ({ name, value })),
        result: { name: 'result', value: guide.result },
      },
    ],
  };
}

function errorOf(kind: ErrorKind): object {
  return { code: CODES[kind], message: kind };
}
