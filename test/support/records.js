import { createHash } from 'node:crypto';

// Records written by hand from the format's description, for stores with chosen times, hosts and versions.

export function keyOf(sourceId, probeId, exception) {
  const id = createHash('sha256')
    .update(JSON.stringify([sourceId, probeId, exception]))
    .digest('hex')
    .slice(0, 12);
  return { id, key: `${sourceId}:${probeId}:${exception}`, sourceId, probeId, exception };
}

export function hoursAgo(hours) {
  return new Date(Date.now() - hours * 3_600_000).toISOString();
}

export function incident({
  source = 'Orders.place',
  probe = 'charge',
  exception = 'Error',
  message = 'boom',
  ...rest
} = {}) {
  const {
    time = hoursAgo(1),
    writer = 'a'.repeat(16),
    occurrence = 1,
    host = 'web-1',
    version,
    frames = [],
    ...more
  } = rest;
  const key = keyOf(source, probe, exception);
  const error = { type: 'error', name: exception, message, frames, fields: {} };
  const process = { host, app: { version } };
  const uid = `${key.id}_${writer}-${occurrence}`;
  return {
    ffdc: 1,
    kind: 'incident',
    ...key,
    message,
    time,
    writer,
    occurrence,
    process,
    error,
    context: [],
    ...more,
    uid,
  };
}

export function row({
  source = 'Orders.place',
  probe = 'charge',
  exception = 'Error',
  message = 'boom',
  count = 1,
  first = 1,
  last = first,
  ...rest
} = {}) {
  const [firstSeen, lastSeen] = [first, last].map((time) => (typeof time === 'number' ? hoursAgo(time) : time));
  return { ...keyOf(source, probe, exception), message, count, firstSeen, lastSeen, ...rest };
}

export function countsOf(rows, { writer = 'a'.repeat(16), host = 'web-1', version, ...rest } = {}) {
  return {
    ffdc: 1,
    kind: 'counts',
    time: hoursAgo(0),
    writer: { id: writer, host, app: { version } },
    ended: true,
    applied: [],
    rows,
    ...rest,
  };
}

export function lines(...records) {
  return records.map((record) => `${JSON.stringify(record)}\n`).join('');
}
