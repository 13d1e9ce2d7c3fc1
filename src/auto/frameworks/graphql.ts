import { isClientsFault } from '../../capture/sightings/status.js';
import { callerText } from '../../capture/stacks/parse.js';
import { expressRoute, type RoutedRequest } from '../../integrations/express-route.js';
import { property } from '../../render/reflect.js';
import { dependencyFolder } from '../packages/es-modules.js';
import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import type { Host } from '../watcher.js';

type Node = { loc?: { source: { body: string } } };
type Path = { key: unknown; prev: Path } | undefined;

const INTERNAL = 'INTERNAL_SERVER_ERROR';

/** Every executor, Apollo's and Yoga's among them, gives a resolver's error its place with this function. */
export const GRAPHQL: PackageHook = {
  name: 'graphql',
  majors: [15, 16, 17],
  file: 'error/locatedError.js',
  hook({ exports }, host) {
    before(host, exports, 'locatedError', (error: unknown, nodes: Node[] | undefined, path: unknown[] | undefined) => {
      if (path) seeFieldError(host, error, nodes?.[0], path);
    });
  },
};

/** Its tracing channel would tell of the same errors, but would make every field dearer. */
export const GRAPHQL_ESM: PackageHook = {
  name: 'graphql',
  majors: [17],
  file: 'execution/Executor.mjs',
  hook({ exports: { Executor } }, host) {
    before(host, Executor.prototype, 'handleFieldError', (error: unknown, _, fields: { node: Node }[], path: Path) => {
      const keys: unknown[] = [];
      for (let step = path; step; step = step.prev) keys.unshift(step.key);
      seeFieldError(host, error, fields[0]?.node, keys);
    });
  },
};

function seeFieldError(host: Host, error: unknown, node: Node | undefined, path: unknown[]): void {
  // One that has its place is only passing through the fields above it.
  if (Array.isArray(property(error, 'path'))) return;
  const { flows, sightings } = host.internals;
  const flow = flows.current;
  if (flow.served) flow.served.route ??= expressRoute(flow.served.request as RoutedRequest);
  const isInternal = isReportedAsInternal(host, error);
  const context = (): unknown[] => [{ field: path.join('.'), operation: node?.loc?.source.body }];
  sightings.see({ by: 'framework', error, flow, context, isOneOfMany: true, decide: () => isInternal });
}

/** The answer is a 200 whatever went wrong, so the error itself has to say whose fault it is. */
function isReportedAsInternal(host: Host, error: unknown): boolean {
  const extensions = property(error, 'extensions');
  const [code, status] = [property(extensions, 'code'), property(property(extensions, 'http'), 'status')];
  if (typeof status === 'number') return status >= 500;
  if (code !== undefined) return code === INTERNAL;
  if (property(error, 'name') !== 'GraphQLError') return !isClientsFault(error);
  // To Yoga a GraphQLError is a deliberate answer. Apollo reports one that has no code as internal.
  hasApollo ??= dependencyFolder(host, '@apollo/server') !== undefined;
  return hasApollo && !callerText(seeFieldError, 4).includes('@graphql-tools');
}

let hasApollo: boolean | undefined;
