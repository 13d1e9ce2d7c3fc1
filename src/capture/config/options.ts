import { DEFAULT_RETENTION, type RetentionLimits } from '../../providers/directory/retention.js';
import { DEFAULT_MODE } from '../../providers/files.js';
import type { Format } from '../../providers/stream.js';
import { isMode } from '../../record/file-mode.js';
import { MAX_INCIDENT_BYTES } from '../../record/format.js';
import { compileRules, type RedactionRules, type RedactOptions } from '../../render/redaction/masker.js';
import { checkFields, expecting, isRegExp, listOf, type Rule, wholeNumber } from './validation.js';

export interface Options {
  /** `stderr`, `stdout`, `suppress`, a directory (ending in `/` if it is new) or a file. Default: `FFDC_LOG`, else `stderr`. */
  log?: string | undefined;
  /** The format of `stdout` and `stderr`. Default: `FFDC_FORMAT`, else `text` on a terminal and `json` otherwise. */
  format?: 'text' | 'json';
  /** The control file of a stream. Default: `FFDC_CONTROL`, else none. */
  control?: string | undefined;
  /** Permissions of the store's files; directories also get the matching search bits. Default: `0o600`. */
  mode?: number;
  /** Sync each write to the disk. Default: false. */
  durable?: boolean;
  /** What a directory keeps. Default: 10 incidents a key, 256 MiB, no age limit. */
  retention?: { incidentsPerKey?: number; maxBytes?: number; maxAgeMs?: number };
  /** Keys past this many are counted under one overflow entry. Default: 10,000. */
  maxKeys?: number;
  /** How many more incidents a key gets in one process, for occurrences with another root cause. Default: 0; 10 under `ffdc/auto`. */
  variants?: number;
  /** Accepted, and changes nothing: local variables come with the first occurrence. */
  locals?: 'first' | 'next';
  /** Under `ffdc/auto`: how long the event loop may be blocked before that is a failure. Default: 5,000. */
  stallMs?: number;
  /** Under `ffdc/auto`: how long a request may go without an answer before that is a failure. Default: 30,000. */
  hangMs?: number;
  /** Under `ffdc/auto`: the routes that wait on purpose, such as `GET /events/:id` or `/poll/*`. */
  longPolls?: readonly string[];
  /** Levels rendered below each element. Default: 3. */
  depth?: number;
  /** Items shown of a collection that is only found inside another object. Default: 0; 5 under `ffdc/auto`. */
  nestedItems?: number;
  /** The size limit of one incident, in bytes. Default: 4 MiB. */
  maxIncidentBytes?: number;
  /** Longer strings are cut to this many characters. Default: 65,536. */
  maxStringLength?: number;
  /** Lines of source kept on each side of a failing line; 0 keeps none. Default: 2. */
  sourceLines?: number;
  redact?: RedactOptions;
  /** The environment variables to record. Default: `['NODE_ENV']`. */
  env?: readonly string[];
  /** The application's name, version and root folder. Default: from the package.json above the main script. */
  app?: { name?: string | undefined; version?: string | undefined; root?: string | undefined };
}

/** The options with their defaults filled in. */
export interface Settings extends Required<Omit<Options, 'log' | 'format' | 'control' | 'redact' | 'retention'>> {
  log?: string;
  format?: Format;
  control?: string;
  retention: RetentionLimits;
  redaction: RedactionRules;
}

const KIB = 1024;
const text = expecting(
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '' && !value.includes('\0'),
);

const RULES: Record<keyof Options, Rule> = {
  log: expecting(
    "'stderr', 'stdout', 'suppress' or a path, such as './ffdc/'",
    (value) => typeof value === 'string' && !value.includes('\0'),
  ),
  format: expecting("'text' or 'json'", (value) => value === 'text' || value === 'json'),
  control: text,
  mode: expecting('permissions that let the owner read and write, such as 0o640', isMode),
  durable: expecting('true or false', (value) => typeof value === 'boolean'),
  retention: {
    incidentsPerKey: wholeNumber(2, Infinity),
    maxBytes: wholeNumber(KIB, Infinity),
    maxAgeMs: wholeNumber(1, Infinity),
  },
  maxKeys: wholeNumber(1, 20_000),
  variants: wholeNumber(0, 1000),
  locals: expecting("'first' or 'next'", (value) => value === 'first' || value === 'next'),
  stallMs: wholeNumber(10, Infinity),
  hangMs: wholeNumber(100, Infinity),
  longPolls: listOf(
    "routes such as 'GET /events/:id' or '/poll/*'",
    (value) => typeof value === 'string' && /^(?:[A-Za-z-]+ +)?\/\S*$/.test(value),
  ),
  depth: wholeNumber(0, Infinity),
  nestedItems: wholeNumber(0, Infinity),
  maxIncidentBytes: wholeNumber(64 * KIB, MAX_INCIDENT_BYTES),
  maxStringLength: wholeNumber(16, MAX_INCIDENT_BYTES),
  sourceLines: wholeNumber(0, 50),
  redact: {
    names: listOf('names and RegExps', (value) => (typeof value === 'string' && value !== '') || isRegExp(value)),
    patterns: listOf('RegExps', isRegExp),
    allow: listOf('names', (value) => typeof value === 'string'),
  },
  env: listOf('variable names', (value) => typeof value === 'string'),
  app: { name: text, version: text, root: text },
};

/** Throws a TypeError that names the first wrong option. */
export function checkOptions(options: unknown): asserts options is Options {
  checkFields(options, RULES, 'option');
}

export function settingsOf(options: Options): Settings {
  const { incidentsPerKey, maxBytes, maxAgeMs } = options.retention ?? {};
  return {
    log: options.log,
    format: options.format,
    control: options.control,
    mode: (options.mode ?? DEFAULT_MODE) & 0o666,
    durable: options.durable ?? false,
    retention: {
      incidentsPerKey: incidentsPerKey ?? DEFAULT_RETENTION.incidentsPerKey,
      // Variants never take a key past an `incidentsPerKey` that the user has set.
      roomForVariants: incidentsPerKey ? 0 : Math.max(DEFAULT_RETENTION.roomForVariants, options.variants ?? 0),
      maxBytes: maxBytes ?? DEFAULT_RETENTION.maxBytes,
      maxAge: maxAgeMs ?? DEFAULT_RETENTION.maxAge,
    },
    maxKeys: options.maxKeys ?? 10_000,
    variants: options.variants ?? 0,
    locals: options.locals ?? 'first',
    stallMs: options.stallMs ?? 5000,
    hangMs: options.hangMs ?? 30_000,
    longPolls: [...(options.longPolls ?? [])],
    depth: options.depth ?? 3,
    nestedItems: options.nestedItems ?? 0,
    maxIncidentBytes: options.maxIncidentBytes ?? 4 * KIB * KIB,
    maxStringLength: options.maxStringLength ?? 64 * KIB,
    sourceLines: options.sourceLines ?? 2,
    redaction: compileRules(options.redact),
    env: [...(options.env ?? ['NODE_ENV'])],
    app: { ...options.app },
  };
}
