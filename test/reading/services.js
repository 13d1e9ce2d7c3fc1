// What log services make of a process's lines. Each takes the lines, and gives the text of its export.

const START = Date.parse('2026-03-05T09:44:07.000Z');
const iso = (index) => new Date(START + index).toISOString();
const nanos = (index) => `${START + index}000123`;
const indented = (json) => JSON.stringify(json, null, 2);
const each = (wrap) => (lines) => lines.map((line, index) => `${JSON.stringify(wrap(line, index))}\n`).join('');
const behind = (prefixOf) => (lines) => lines.map((line, index) => `${prefixOf(index)}${line}\n`).join('');
const cell = (text) => (/[",;\n]|^\s/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
const table = (rows, delimiter = ',') => rows.map((cells) => `${cells.map(cell).join(delimiter)}\r\n`).join('');
const objectIn = (line) => (/^\{".*\}$/.test(line) ? JSON.parse(line) : undefined);

export const sorted = (value) =>
  Array.isArray(value)
    ? value.map(sorted)
    : value?.constructor === Object
      ? Object.fromEntries(
          Object.keys(value)
            .sort()
            .map((name) => [name, sorted(value[name])]),
        )
      : value;

function anyValue(value) {
  if (value === null) return {};
  if (Array.isArray(value)) return { arrayValue: value.length > 0 ? { values: value.map(anyValue) } : {} };
  if (typeof value === 'object')
    return { kvlistValue: { values: Object.entries(value).map(([key, inner]) => ({ key, value: anyValue(inner) })) } };
  if (Number.isInteger(value)) return { intValue: String(value) };
  return { [{ string: 'stringValue', number: 'doubleValue', boolean: 'boolValue' }[typeof value]]: value };
}

const otlp = (bodyOf) => (lines) => ({
  resourceLogs: [
    {
      resource: { attributes: [{ key: 'service.name', value: { stringValue: 'shop' } }] },
      scopeLogs: [
        {
          scope: {},
          logRecords: lines.map((line, index) => ({ timeUnixNano: nanos(index), body: anyValue(bodyOf(line)) })),
        },
      ],
    },
  ],
});

const cloudWatch = (lines) => ({
  events: lines.map((message, index) => ({ logStreamName: 'web/1', timestamp: START + index, message })),
  nextToken: 'f/38',
});

export const EXPORTS = {
  CloudWatch: (lines) => indented(cloudWatch(lines)),
  'CloudWatch, on one line': (lines) => JSON.stringify(cloudWatch(lines)),
  'CloudWatch Insights': (lines) =>
    indented({
      results: lines
        .map((value, index) => [
          { field: '@timestamp', value: iso(index).replace('T', ' ').slice(0, -1) },
          { field: '@message', value },
        ])
        .reverse(),
      status: 'Complete',
    }),
  'Cloud Logging': (lines) =>
    indented(
      sorted(
        lines
          .map((line, index) => {
            const { time, ...jsonPayload } = objectIn(line) ?? {};
            const timestamp = (typeof time === 'string' ? time : iso(index)).replace('Z', '000000Z');
            return {
              ...(objectIn(line) ? { jsonPayload } : { textPayload: line }),
              timestamp,
              receiveTimestamp: iso(9e6),
            };
          })
          .reverse(),
      ),
    ),
  Azure: (lines) => JSON.stringify(lines.map((Log_s, index) => ({ Log_s, TimeGenerated: iso(index) }))),
  'Azure, as tables': (lines) =>
    indented({
      tables: [
        {
          columns: [{ name: 'TimeGenerated' }, { name: 'LogMessage' }],
          rows: lines.map((line, index) => [iso(index), line]),
        },
      ],
    }),
  Loki: each((line, index) => ({ labels: { app: 'shop' }, line, timestamp: iso(index) })),
  "Loki's API": (lines) =>
    JSON.stringify({
      data: {
        result: [{ stream: { app: 'shop' }, values: lines.map((line, index) => [nanos(index), line]).reverse() }],
      },
    }),
  Elasticsearch: (lines) =>
    indented({
      hits: {
        hits: lines.map((message, index) => ({
          _source: { '@timestamp': iso(index), message, event: { original: message } },
          sort: [index],
        })),
      },
    }),
  'Elasticsearch, with parsed lines': (lines) =>
    JSON.stringify({
      hits: {
        hits: lines.map((message, index) => ({
          _source: { '@timestamp': iso(index), ...(objectIn(message) ?? { message }) },
        })),
      },
    }),
  Splunk: each((_raw, index) => ({
    preview: false,
    result: { _raw, _time: iso(index).replace('Z', '+0000'), host: 'web-1' },
  })),
  Graylog: each((full_message, index) => ({
    short_message: full_message.slice(0, 60),
    full_message,
    timestamp: (START + index) / 1000,
  })),
  'Fluent Bit': each((log, index) => ({
    date: (START + index) / 1000,
    stream: 'stderr',
    log,
    kubernetes: { pod_name: 'shop-1' },
  })),
  Docker: each((line, index) => ({ log: `${line}\n`, stream: 'stderr', time: iso(index) })),
  "Docker's lines in Loki": (lines) => EXPORTS.Loki(EXPORTS.Docker(lines).trimEnd().split('\n')),
  CRI: behind((index) => `${iso(index)} stderr F `),
  OTLP: (lines) => JSON.stringify(otlp((line) => line)(lines)),
  'OTLP, with parsed lines': (lines) => indented(otlp((line) => objectIn(line) ?? line)(lines)),
  'fields with unheard-of names': each((zeile, index) => ({ a: { b: [{ zeile, ts: iso(index) }] } })),
  "Insights' CSV": (lines) =>
    table([['@timestamp', '@message'], ...lines.map((line, index) => [iso(index), line]).reverse()]),
  "Datadog's CSV": (lines) =>
    table([
      ['Date', 'Host', 'Service', 'Content'],
      ...lines.map((line, index) => [iso(index), 'web-1', 'shop', line]).reverse(),
    ]),
  'CSV from a spreadsheet': (lines) =>
    `\ufeffsep=;\r\n${table([['Zeit', 'Message'], ...lines.map((line, index) => [iso(index), line])], ';')}`,
  'kubectl logs --prefix --timestamps': behind((index) => `[pod/shop-7d9/app] ${iso(index)} `),
  'Docker Compose, in colour': behind((index) => `\x1b[36mshop-1  | \x1b[0m${iso(index)} `),
  Heroku: behind((index) => `${iso(index).replace('Z', '123+00:00')} app[web.1]: `),
};

export const pieces = (whole, size) =>
  Array.from({ length: Math.ceil(whole.length / size) }, (_, index) => whole.slice(index * size, (index + 1) * size));

/** Takes turns between the lists. */
export const interleaved = (...lists) =>
  Array.from({ length: Math.max(...lists.map(({ length }) => length)) }, (_, index) =>
    lists.flatMap((list) => list.slice(index, index + 1)),
  ).flat();
