import { answerOf, type Served } from '../../capture/requests/served.js';
import type { Handled } from '../../capture/sightings/sighting.js';
import { isClientsFault } from '../../capture/sightings/status.js';
import { callerText } from '../../capture/stacks/parse.js';
import { expressRoute, type RoutedRequest } from '../../integrations/routes/express-route.js';
import { property } from '../../render/reflect.js';
import { hookEsModules } from '../packages/es-modules.js';
import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import type { Host } from '../watcher.js';

type Node = { loc?: { source: { body: string } } };
type Path = { key: unknown; prev: Path } | undefined;

const INTERNAL = 'INTERNAL_SERVER_ERROR';

const loaded = { graphql: false, apollo: false };

/** Every executor, Apollo's and Yoga's among them, gives a resolver's error its place with this function. */
export const GRAPHQL: PackageHook = {
  name: 'graphql',
  majors: [15, 16, 17],
  file: 'error/locatedError.js',
  hook({ exports }, host) {
    loaded.graphql = true;
    before(host, exports, 'locatedError', (error: unknown, nodes: Node[] | undefined, path: unknown[] | undefined) => {
      if (path) seeFieldError(host, error, nodes?.[0], path);
    });
  },
};

/** Its tracing channel would tell of the same errors, but would make every field dearer. */
const GRAPHQL_ESM: PackageHook = {
  name: 'graphql',
  majors: [17],
  file: 'execution/Executor.mjs',
  hook({ exports: { Executor } }, host) {
    loaded.graphql = true;
    before(host, Executor.prototype, 'handleFieldError', (error: unknown, _, fields: { node: Node }[], path: Path) => {
      const keys: unknown[] = [];
      for (let step = path; step; step = step.prev) keys.unshift(step.key);
      seeFieldError(host, error, fields[0]?.node, keys);
    });
  },
};

/** What fails before any resolver runs, such as the function that makes the context, is answered here and not printed. */
export const APOLLO: PackageHook = {
  name: '@apollo/server',
  majors: [4, 5],
  file: 'dist/cjs/ApolloServer.js',
  hook({ exports }, host) {
    loaded.apollo = true;
    before(host, exports.ApolloServer.prototype, 'errorResponse', (error: unknown) =>
      see(host, error, { error: property(error, 'originalError') ?? error }),
    );
  },
};

/** Apollo Server is large, so it is asked for only where the application is likely to have loaded it. */
export function watchGraphqlModules(host: Host): void {
  hookEsModules(host, [GRAPHQL_ESM]);
  if (loaded.graphql && !loaded.apollo) hookEsModules(host, [{ ...APOLLO, file: 'dist/esm/ApolloServer.js' }]);
}

function seeFieldError(host: Host, error: unknown, node: Node | undefined, path: unknown[]): void {
  // One that has its place is only passing through the fields above it.
  if (Array.isArray(property(error, 'path'))) return;
  const context = (): unknown[] => [{ field: path.join('.'), operation: node?.loc?.source.body }];
  see(host, error, { context, isOneOfMany: true });
}

function see(host: Host, error: unknown, more: Partial<Handled>): void {
  const { flows, sightings } = host.internals;
  const flow = flows.current;
  if (flow.served) flow.served.route ??= expressRoute(flow.served.request as RoutedRequest);
  const isInternal = isReportedAsInternal(error);
  const decide = (): boolean => isInternal && !isRefused(flow.served);
  sightings.see({ by: 'framework', error, flow, ...more, decide });
}

function isRefused(served: Served | undefined): boolean {
  const answer = (served && answerOf(served)) ?? 200;
  return answer >= 400 && answer < 500;
}

/** The answer is a 200 whatever went wrong, so the error itself has to say whose fault it is. */
function isReportedAsInternal(error: unknown): boolean {
  const extensions = property(error, 'extensions');
  const [code, status] = [property(extensions, 'code'), property(property(extensions, 'http'), 'status')];
  if (typeof status === 'number') return status >= 500;
  if (code !== undefined) return code === INTERNAL;
  if (property(error, 'name') !== 'GraphQLError') return !isRefusal(error);
  const original = property(error, 'originalError');
  if (original && property(original, 'name') !== 'GraphQLError') return !isRefusal(original);
  // To Yoga a GraphQLError is a deliberate answer. Apollo reports one that has no code as internal.
  return loaded.apollo && !callerText(see, 5).includes('@graphql-tools');
}

/** A 4xx of http-errors, Boom or NestJS, which the application made for its client. Any other is an upstream's. */
function isRefusal(error: unknown): boolean {
  return isClientsFault(error) && ['expose', 'isBoom', 'getStatus'].some((mark) => property(error, mark));
}
