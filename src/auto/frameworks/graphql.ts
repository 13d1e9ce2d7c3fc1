import type { FrameworkReport } from '../../capture/failures/error-report.js';
import { statusOf } from '../../capture/failures/status.js';
import { type ActiveRequest, sentStatus } from '../../capture/requests/active-request.js';
import { callerText } from '../../capture/stacks/parse.js';
import { expressRoute, type RoutedRequest } from '../../integrations/routes/express-route.js';
import { property } from '../../render/reflect.js';
import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import type { Host } from '../watcher.js';

type Node = { loc?: { source: { body: string } } };
type Path = { key: unknown; prev: Path } | undefined;

const INTERNAL_ERROR_CODE = 'INTERNAL_SERVER_ERROR';

let isApolloLoaded = false;

/** Every executor, Apollo's and Yoga's among them, passes a resolver's error to `locatedError`. */
const GRAPHQL_CJS: PackageHook = {
  name: 'graphql',
  majors: [15, 16, 17],
  file: 'error/locatedError.js',
  hook({ exports }, host) {
    before(host, exports, 'locatedError', (error: unknown, nodes: Node[] | undefined, path: unknown[] | undefined) => {
      if (path) reportFieldError(host, error, nodes?.[0], path);
    });
  },
};

/** The ES module build of graphql 17. Its tracing channel has the same errors, but a subscriber slows every field. */
const GRAPHQL_ESM: PackageHook = {
  ...GRAPHQL_CJS,
  file: 'execution/Executor.mjs',
  esModule: 'later',
  hook({ exports: { Executor } }, host) {
    before(host, Executor.prototype, 'handleFieldError', (error: unknown, _, fields: { node: Node }[], path: Path) => {
      const keys: unknown[] = [];
      for (let step = path; step; step = step.prev) keys.unshift(step.key);
      reportFieldError(host, error, fields[0]?.node, keys);
    });
  },
};

/**
 * Apollo's `errorResponse` answers, and does not print, what fails before any resolver runs, such as the `context`
 * function.
 */
const APOLLO_CJS: PackageHook = {
  name: '@apollo/server',
  majors: [4, 5],
  file: 'dist/cjs/ApolloServer.js',
  hook({ exports }, host) {
    isApolloLoaded = true;
    before(host, exports.ApolloServer.prototype, 'errorResponse', (error: unknown) =>
      reportError(host, error, { error: property(error, 'originalError') ?? error }),
    );
  },
};

export const GRAPHQL: PackageHook[] = [GRAPHQL_CJS, GRAPHQL_ESM];
export const APOLLO: PackageHook[] = [
  APOLLO_CJS,
  { ...APOLLO_CJS, file: 'dist/esm/ApolloServer.js', esModule: 'later' },
];

function reportFieldError(host: Host, error: unknown, node: Node | undefined, path: unknown[]): void {
  // An error that has a `path` was reported at its own field, and is only propagating through the fields above.
  if (Array.isArray(property(error, 'path'))) return;
  const context = (): unknown[] => [{ field: path.join('.'), operation: node?.loc?.source.body }];
  reportError(host, error, { context, isOneOfMany: true });
}

function reportError(host: Host, error: unknown, more: Partial<FrameworkReport>): void {
  const flow = host.internals.flows.current;
  if (flow.served) flow.served.route ??= expressRoute(flow.served.request as RoutedRequest);
  const decide = isServerFault.bind(undefined, isReportedAsInternal(error), flow.served);
  host.reports.see({ by: 'framework', error, flow, ...more, decide });
}

function isServerFault(isInternal: boolean, served: ActiveRequest | undefined): boolean {
  const answer = (served && sentStatus(served)) ?? 200;
  return isInternal && (answer < 400 || answer >= 500);
}

/** GraphQL answers 200 whatever went wrong, so the error itself has to show whether it is the server's fault. */
function isReportedAsInternal(error: unknown): boolean {
  const extensions = property(error, 'extensions');
  const [code, status] = [property(extensions, 'code'), property(property(extensions, 'http'), 'status')];
  if (typeof status === 'number') return status >= 500;
  if (code !== undefined) return code === INTERNAL_ERROR_CODE;
  if (property(error, 'name') !== 'GraphQLError') return !isHttpClientError(error);
  const original = property(error, 'originalError');
  if (original && property(original, 'name') !== 'GraphQLError') return !isHttpClientError(original);
  // To Yoga a GraphQLError is a deliberate answer. Apollo reports one that has no code as internal.
  return isApolloLoaded && !callerText(reportError, 5).includes('@graphql-tools');
}

/** Whether the error is a 4xx of http-errors, Boom or NestJS, made for the client. Any other 4xx is an upstream's. */
function isHttpClientError(error: unknown): boolean {
  return (statusOf(error) ?? 500) < 500 && ['expose', 'isBoom', 'getStatus'].some((mark) => property(error, mark));
}
