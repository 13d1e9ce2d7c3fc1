import { findAssignments } from './assignments.js';
import type { SecretFindings, SecretSpan } from './findings.js';
import { KEY_CALL_MARKERS, keyCallOf } from './key-calls.js';
import type { SecretNames } from './names.js';

const TOKEN = /(["'`])((?:(?!\1)[^\\]|\\.)*)\1?|\/\/(.*)|[A-Za-z_$][\w$]*|\d[\w.]*/g;
const BASE64_RUN = /[A-Za-z0-9+/]{40,}={0,2}/g;
const CALL_TOKEN = /(["'`])((?:(?!\1)[^\\\n]|\\.)*)\1?|([\w$.]+)(?:\)?\()?|[,()[\]{}]/g;
/** Literals in a key's argument that are no key: an encoding, or the name of a setting. */
const NO_KEY = /^(?:|hex|base64(?:url)?|utf-?8|latin1|binary|ascii|pem|der|jwk|[A-Z]+(?:_[A-Z]+)+)$/;
const ASSIGNS = /(?:[:=,]|\|\||\?\?)\s*$/;

/**
 * Finds the secrets in one line of source code. They are literals: those assigned to a secret name, and any single
 * word in quotes further along the line, as in `verify(token, 'hunter2')`. A line can carry on from the one before.
 */
export function findInSource(line: string, previous: string, names: SecretNames, findings: SecretFindings): void {
  const { spans, handled } = findings;
  findAssignments(line, names, spans, { code: true, handled });
  if (KEY_CALL_MARKERS.test(previous + line)) findKeyArguments(line, previous, spans);
  const carried = /([\w$-]{1,64})["'\]]{0,2}\s{0,4}[:=(,]\s{0,4}$/.exec(previous.slice(-80))?.[1];
  let nameEnd = carried !== undefined && names.secrecyOf(carried) !== 'none' ? 0 : -1;
  for (const { 0: token, 1: quote, 2: literal = '', 3: comment, index } of line.matchAll(TOKEN)) {
    const between = nameEnd < 0 ? '' : line.slice(nameEnd, index);
    const isAssigned = nameEnd >= 0 && /^\s*(?:\]?\s*[:=,]=*|\|\||\?\?|:\s*string\s*=)?\s*$/.test(between);
    if (comment !== undefined) findWithin(comment, index + 2, names, findings);
    else if (quote) {
      const isWord = !/\s/.test(literal);
      if (nameEnd >= 0 && literal !== '' && (isWord || isAssigned))
        spans.push([index + 1, index + 1 + literal.length, 'name']);
      else findWithin(literal, index + 1, names, findings);
      if (isWord && /^[\w.-]+$/.test(literal) && names.secrecyOf(literal) !== 'none') nameEnd = index + token.length;
    } else if (/^\d/.test(token)) {
      if (isAssigned && token.length > 2 && ASSIGNS.test(between)) spans.push([index, index + token.length, 'name']);
    } else if (
      /^(?:secret|likely)$/.test(names.secrecyOf(token)) ||
      (names.secrecyOf(token) === 'opaque' && /^[A-Z_]+$/.test(token))
    )
      nameEnd = index + token.length;
  }
  // A line from the middle of a private key has neither a name nor a BEGIN marker, so mask long runs of base64.
  for (const { 0: run, index } of line.matchAll(BASE64_RUN)) {
    if (/\d/.test(run) && /[A-Z]/.test(run)) spans.push([index, index + run.length, 'shape']);
  }
}

/** Finds the literals that a call takes as its key, as when a build has put one in place of a setting. */
function findKeyArguments(line: string, previous: string, spans: SecretSpan[]): void {
  const open: { keys: readonly number[] | undefined; argument: number }[] = [];
  for (const { 0: token, 2: literal, 3: callee, index } of `${previous}\n${line}`.matchAll(CALL_TOKEN)) {
    const [start, innermost] = [index - previous.length, open.at(-1)];
    if (literal !== undefined) {
      const isKey = open.some(({ keys, argument }) => keys?.includes(argument));
      if (isKey && start > 0 && !NO_KEY.test(literal)) spans.push([start, start + literal.length, 'name']);
    } else if (/[([{]$/.test(token)) {
      if (token.endsWith(')(')) open.pop();
      open.push({ keys: keyCallOf(callee ?? '')?.keys, argument: 0 });
    } else if (token === ',' && innermost) innermost.argument++;
    else if (!callee) open.pop();
  }
}

function findWithin(text: string, offset: number, names: SecretNames, { spans, handled }: SecretFindings): void {
  const found: SecretSpan[] = [];
  findAssignments(text, names, found, { handled: new Set([...handled].map((at) => at - offset)) });
  for (const [start, end, reason] of found) spans.push([start + offset, end + offset, reason]);
}
