import type { Ffdc } from '../capture/api.js';
import type { ErrorReport } from '../capture/failures/error-report.js';
import { routeOf } from '../capture/failures/failure-key.js';
import { statusOf } from '../capture/failures/status.js';
import type { Internals } from '../capture/internals.js';
import type { Step } from '../capture/requests/breadcrumb.js';

/**
 * Every copy of the package in a thread uses the instance of the copy that loaded first. If that is an older one, this
 * makes up for the members that adapters need and it lacks. A watcher that needs more fails to start, and says so.
 */
export function completed(instance: Ffdc, internals: Internals): Internals {
  const { flows } = internals as Partial<Internals>;
  if (flows?.reserve) return internals;
  const add = (step: Step): void => (flows ? flows.add(step) : instance.breadcrumb(step.message as string, step.data));
  const ownFlows = {
    get current() {
      return flows?.current;
    },
    reserve: () => (stepOf: () => Step) => add(stepOf()),
    keep: () => flows?.keep(),
    ofRequest: (request: object, response: object) =>
      flows ? flows.ofRequest(request, response) : { served: { request, response } },
  };
  /** 0.1.0 cannot wait for the answer, so the error's own status decides. */
  function see(report: ErrorReport): void {
    if (report.by !== 'framework' || !report.flow.served || !report.decide?.(statusOf(report.error) ?? 500)) return;
    const { error, flow, request = flow.served?.request } = report;
    instance.log(error, undefined, routeOf(report.flow.served), internals.siteOf(error)?.place ?? 'handler', request);
  }
  const missing = { sightings: { isWatching: false, covered: new Set(), see } };
  return Object.assign(missing, internals, { flows: ownFlows });
}
