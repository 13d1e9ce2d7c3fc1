import type { IncidentRecord, ProcessInfo } from '../record/incident.js';
import type { Moment } from '../record/moment.js';
import { plainText } from '../record/text.js';
import { type ErrorNode, type Frame, isErrorNode, type SourceExcerpt, type Value } from '../record/value.js';
import { callBranches } from './calls.js';
import { LocalsPrinter } from './locals.js';
import { byteSize, indented, labelled, PLAIN, type Style, visible } from './text.js';
import { branchOf, errorHeading, fieldBranches, frameText, printTree, printValue, textLines } from './value.js';

export type Fact = [label: string, value: string | undefined];

/** A titled part of an incident. */
export interface Section {
  title: string;
  lines: string[];
}

/** The whole incident as text. `facts` go right under the error, and must have been escaped with `visible`. */
export function printIncident(
  incident: IncidentRecord,
  style: Style,
  facts: readonly Fact[] = [],
  location?: string,
): string {
  const [title = '', ...more] = incidentHeading(incident, style);
  const rootCause: Fact = ['Root cause', incident.rootCause && style.red(visible(incident.rootCause))];
  const identity: Fact[] = [
    ['Key', visible(incident.key)],
    ['Id', incident.id],
    ['Variant', incident.variant && visible(incident.variant)],
    ['Trace', incident.traceId && visible(incident.traceId)],
    ['Captured', momentText(incident)],
    ['Stored in', location && style.dim(visible(location))],
  ];
  const blocks = [
    [title, ...indented(more, '    '), ...indented(labelled([rootCause, ...facts, ...identity], style), '  ')],
    ...incidentSections(incident, style).map(({ title, lines }) => [style.bold(title), ...indented(lines, '  ')]),
  ];
  return `${blocks.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

export function incidentSections(incident: IncidentRecord, style: Style): Section[] {
  const { error, callStack, reporter, context, flow = [], collected = [], breadcrumbs = [], notes = [] } = incident;
  const values = (list: Value[]): string[] => list.flatMap((value) => printValue(value, style));
  const locals = new LocalsPrinter(style, context);
  const callTitle = incident.callStackAt === 'throw' ? 'Stack of the throw' : 'Stack of the logging call';
  const crumbs = breadcrumbs.map(({ time, message, data }) => {
    const { line, more } = branchOf(message, style);
    const children = data === undefined ? [] : [branchOf(data, style)];
    return { line: `${style.dim(visible(time.slice(11)))} ${line}`, more, children };
  });
  return [
    isErrorNode(error)
      ? { title: 'Stack', lines: errorBody(error, style, locals) }
      : { title: 'Thrown value (not an Error)', lines: printValue(error, style) },
    { title: callTitle, lines: stackLines(callStack ?? [], style, locals) },
    ...(isErrorNode(error) ? linkedSections(error, style, locals, '') : []),
    { title: 'Reporter', lines: reporter === undefined ? [] : printValue(reporter, style) },
    { title: 'Context', lines: values(context) },
    { title: 'Flow context', lines: values(flow) },
    ...collected.map(({ name, elements }) => ({ title: `Collected by ${visible(name)}`, lines: values(elements) })),
    { title: 'Outgoing calls', lines: printTree(callBranches(incident.calls ?? [], style), style) },
    { title: 'Breadcrumbs', lines: printTree(crumbs, style) },
    { title: 'Notes', lines: notes.map((note) => style.yellow(visible(note))) },
    { title: 'Process', lines: labelled(processFacts(incident.process ?? {}), style) },
  ].filter(({ lines }) => lines.length > 0);
}

export function momentText({ time, localTime }: Moment): string {
  return time ?? (localTime === undefined ? 'at an unknown time' : `${visible(localTime)} (local time, zone unknown)`);
}

/** The error as Node.js prints a stack, causes included. */
export function printStackTrace(error: Value, callStack: readonly Frame[] = []): string {
  if (!isErrorNode(error))
    return [...printValue(error, PLAIN), ...callStack.map((frame) => `    ${frameText(frame)}`)].join('\n');
  const message = plainText(error.message);
  const frames = error.frames.length > 0 ? error.frames : callStack;
  const linked = [...(error.errors ?? []), ...(error.cause === undefined ? [] : [error.cause])];
  return [
    message ? `${error.name}: ${message}` : error.name,
    ...frames.map((frame) => `    ${frameText(frame)}`),
    ...linked.map((inner) => `Caused by: ${printStackTrace(inner)}`),
  ].join('\n');
}

export function incidentHeading({ error, exception, message }: IncidentRecord, style: Style): string[] {
  return errorHeading(
    isErrorNode(error) ? error : { type: 'error', name: exception, message, frames: [], fields: {} },
    style,
  );
}

/** Sections for the `errors` of an AggregateError, numbered by `path`, and then the cause. */
function linkedSections(
  { errors = [], cause }: ErrorNode,
  style: Style,
  locals: LocalsPrinter,
  path: string,
): Section[] {
  const section = (title: string, value: Value, innerPath: string): Section[] => {
    if (!isErrorNode(value)) return [{ title, lines: printValue(value, style) }];
    const [first = '', ...more] = errorHeading(value, style);
    const lines = [first, ...indented(more, '    '), ...errorBody(value, style, locals)];
    return [{ title, lines }, ...linkedSections(value, style, locals, innerPath)];
  };
  return [
    ...errors.flatMap((inner, index) => {
      const number = path ? `${path}.${index + 1}` : String(index + 1);
      return section(`Inner error ${number}`, inner, number);
    }),
    ...(cause === undefined ? [] : section(path ? `Inner error ${path} caused by` : 'Caused by', cause, path)),
  ];
}

function errorBody({ frames, stackText, fields, cut }: ErrorNode, style: Style, locals: LocalsPrinter): string[] {
  return [
    ...stackLines(frames, style, locals),
    ...(stackText === undefined ? [] : indented(textLines(stackText, style, style.dim), '  ')),
    ...printTree(fieldBranches(fields, cut, style), style),
  ];
}

/** The arrow makes the application's frames stand out where there is no colour. */
function stackLines(frames: readonly Frame[], style: Style, locals: LocalsPrinter): string[] {
  return frames.flatMap((frame) => [
    frame.app ? style.bold(style.cyan(`→ ${frameText(frame)}`)) : style.dim(`  ${frameText(frame)}`),
    ...(frame.source ? indented(sourceLines(frame.source, style), '    ') : []),
    ...(frame.locals ? indented(locals.lines(frame), '    ') : []),
  ]);
}

function sourceLines({ file, line, firstLine, lines }: SourceExcerpt, style: Style): string[] {
  const width = String(firstLine + lines.length - 1).length;
  const printed = lines.map((text, index) => {
    const code = `${String(firstLine + index).padStart(width)} │ ${textLines(text, style).join(' ')}`.trimEnd();
    return firstLine + index === line ? `${style.red('>')} ${code}` : `  ${style.dim(code)}`;
  });
  return file === undefined ? printed : [style.dim(`from ${visible(file)}:${line}`), ...printed];
}

export function processFacts(info: ProcessInfo): Fact[] {
  const { host, pid, thread, node, platform, uptime, memory, app, argv, env = {} } = info;
  const words = (separator: string, ...parts: (string | false | undefined)[]): string =>
    visible(parts.filter(Boolean).join(separator));
  const bare = (value: Value): string => branchOf(value, PLAIN).line.replace(/^"(\S+)"$/, '$1');
  return [
    ['Application', words(' ', app?.name, app?.version, app?.root && `in ${app.root}`)],
    ['Host', words(', ', host, pid !== undefined && `pid ${pid}`, thread !== undefined && `thread ${thread}`)],
    ['Runtime', words(', ', node && `Node.js ${node}`, platform, uptime !== undefined && `up ${duration(uptime)}`)],
    [
      'Memory',
      memory && `${byteSize(memory.rss)} resident, heap ${byteSize(memory.heapUsed)} of ${byteSize(memory.heapTotal)}`,
    ],
    ['Command', argv?.map(bare).join(' ')],
    [
      'Environment',
      Object.entries(env)
        .map(([name, value]) => `${visible(name)}=${bare(value)}`)
        .join(' '),
    ],
  ];
}

function duration(seconds: number): string {
  if (seconds < 120) return `${seconds.toFixed(1)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${(seconds / 3600).toFixed(1)} h` : `${(seconds / 86_400).toFixed(1)} days`;
}
