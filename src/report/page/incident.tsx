import type { ComponentChildren } from 'preact';
import { callBranches } from '../../print/calls.js';
import { type Fact, processFacts } from '../../print/incident.js';
import { visible } from '../../print/text.js';
import { type Branch, branchOf, errorHeading, fieldBranches, textLines } from '../../print/value.js';
import type { IncidentRecord } from '../../record/incident.js';
import { type ErrorNode, isErrorNode, type Value } from '../../record/value.js';
import { timeText } from './format.js';
import { MARKED, Painted } from './painted.js';
import { Stack } from './stack.js';
import { Tree } from './tree.js';

export function Incident({ incident, link }: { incident: IncidentRecord; link: string }) {
  const {
    error,
    callStack = [],
    reporter,
    context,
    flow = [],
    collected = [],
    breadcrumbs = [],
    notes = [],
  } = incident;
  const crumbs = breadcrumbs.map(({ time, message, data }): Branch => {
    const { line, more } = branchOf(message, MARKED);
    const children = data === undefined ? [] : [branchOf(data, MARKED)];
    return { line: `${MARKED.dim(visible(time.slice(11)))} ${line}`, more, children };
  });
  return (
    <>
      {isErrorNode(error) ? <Thrown title="Stack" error={error} /> : <Values title="Thrown value" values={[error]} />}
      {callStack.length > 0 && (
        <Section title={incident.callStackAt === 'throw' ? 'Stack of the throw' : 'Stack of the logging call'}>
          <Stack frames={callStack} />
        </Section>
      )}
      {isErrorNode(error) && <Linked error={error} path="" />}
      <Values title="Reporter" values={reporter === undefined ? [] : [reporter]} />
      <Values title="Context" values={context} />
      <Values title="Flow context" values={flow} />
      {collected.map(({ name, elements }, index) => (
        <Values key={index} title={`Collected by ${visible(name)}`} values={elements} />
      ))}
      {incident.calls && (
        <Section title="Outgoing calls">
          <Tree branches={callBranches(incident.calls, MARKED)} open="all" />
        </Section>
      )}
      {crumbs.length > 0 && (
        <Section title="Breadcrumbs">
          <Tree branches={crumbs} />
        </Section>
      )}
      <Section title="Capture">
        <Facts
          facts={[
            ['Time', timeText(incident, 'second')],
            ['Variant', incident.variant && visible(incident.variant)],
            ['Trace', incident.traceId && visible(incident.traceId)],
            ...processFacts(incident.process ?? {}),
            ...notes.map((note): Fact => ['Note', visible(note)]),
          ]}
        />
        <p class="small">
          <a href={link}>Link to this incident</a>
        </p>
      </Section>
    </>
  );
}

/** Sections for the `errors` of an AggregateError, numbered by `path`, and then the cause. */
function Linked({ error: { errors = [], cause }, path }: { error: ErrorNode; path: string }) {
  const link = (title: string, value: Value, innerPath: string) =>
    isErrorNode(value) ? (
      <>
        <Thrown title={title} error={value} isNamed />
        <Linked error={value} path={innerPath} />
      </>
    ) : (
      <Values title={title} values={[value]} />
    );
  return (
    <>
      {errors.map((inner, index) => link(`Inner error ${path}${index + 1}`, inner, `${path}${index + 1}.`))}
      {cause !== undefined && link(path ? `Inner error ${path.slice(0, -1)} caused by` : 'Caused by', cause, path)}
    </>
  );
}

function Thrown({ title, error, isNamed = false }: { title: string; error: ErrorNode; isNamed?: boolean }) {
  const { frames, stackText, fields, cut } = error;
  const branches = fieldBranches(fields, cut, MARKED);
  if (!isNamed && frames.length + branches.length === 0 && stackText === undefined) return null;
  return (
    <Section title={title}>
      {isNamed && (
        <p class="error-heading">
          <Painted text={errorHeading(error, MARKED).join('\n')} />
        </p>
      )}
      {frames.length > 0 && <Stack frames={frames} />}
      {stackText !== undefined && (
        <div class="stack frame">
          <Painted text={textLines(stackText, MARKED).join('\n')} />
        </div>
      )}
      {branches.length > 0 && <Tree branches={branches} />}
    </Section>
  );
}

function Values({ title, values }: { title: string; values: readonly Value[] }) {
  if (values.length === 0) return null;
  return (
    <Section title={title}>
      <Tree branches={values.map((value) => branchOf(value, MARKED))} open="all" />
    </Section>
  );
}

interface SectionProps {
  title: string;
  /** The section has no padding, so that rows can reach its edges. */
  isFlush?: boolean;
  children: ComponentChildren;
}

export function Section({ title, isFlush = false, children }: SectionProps) {
  return (
    <section class={isFlush ? 'card flush' : 'card panel'}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export function Facts({ facts }: { facts: readonly Fact[] }) {
  return (
    <dl class="facts">{facts.flatMap(([label, value]) => (value ? [<dt>{label}</dt>, <dd>{value}</dd>] : []))}</dl>
  );
}
