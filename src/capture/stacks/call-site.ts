import { parseFrames, parseJoinedFrames } from '../../record/stacks/node-frames.js';
import { type Site, siteOf } from '../../record/stacks/site.js';
import { detached } from '../../record/text.js';
import type { Frame } from '../../record/value.js';
import { linkedErrors } from '../../render/causes.js';
import { errorMessage, errorStack, isError } from '../../render/errors.js';
import { requireStackRoom } from '../stack-room.js';
import { allFramesText, callerText, framesText } from './parse.js';

interface Sites {
  app: Site | undefined;
  top: Site | undefined;
  places: readonly string[];
}

/** A frame as a key has it. */
interface KeyFrame {
  site: Site;
  isApp: boolean;
}

const UNKNOWN: Site = { sourceId: 'unknown', probeId: '0', place: 'unknown' };
/**
 * The frames of loggers and their wrappers. Where the whole application is an installed package, the key is the first
 * frame after these.
 */
const LOGGING_FRAMES =
  /^.*(?:[ (]node:|[ ._](?:log|error|fatal)(?:_helper)? [([]|node_modules[/\\](?:pino|winston|logform|readable-stream|bunyan|log4js|consola|@node-red[/\\]util)[/\\]).*\n?/gm;
/** The most characters of all the stacks that are remembered, and of one. */
const MAX_REMEMBERED = 1024 * 1024;
const MAX_REMEMBERED_TEXT = 8192;
const MAX_REMEMBERED_FRAMES = 1000;

/** Finds the site for `capture`. A stack that was seen before is not parsed again. */
export class CallSites {
  readonly #root: string;
  readonly #sites = new Map<string, Sites>();
  readonly #frames = new Map<string, KeyFrame>();
  readonly #forKey: (frame: Frame) => Frame;
  #length = 0;

  constructor(root: string, forKey: (frame: Frame) => Frame) {
    this.#root = root;
    this.#forKey = forKey;
  }

  /** The error's first application frame. A wrapper whose `stack` cannot be read, being a getter, has its cause's. */
  ofError(error: unknown): Site | undefined {
    if (!isError(error)) return undefined;
    const text = framesText(error);
    if (text !== '') return this.#firstIn(text);
    if (errorStack(error, errorMessage(error)) !== undefined || allFramesText(error) !== '') return undefined;
    const sites = linkedErrors(error).map((link) => this.#firstIn(framesText(link)));
    return sites.find(Boolean);
  }

  /** The caller of `boundary`, or the nearest application frame if that caller is a library. */
  ofCaller(boundary: CallableFunction): Site {
    const caller = this.#parse(callerText(boundary, 1));
    return caller.app ?? this.#parse(callerText(boundary, 20)).app ?? caller.top ?? UNKNOWN;
  }

  /** Like `ofCaller`, for a call whose frames were taken earlier. */
  ofCallText(text: string): Site {
    const { app, top } = this.#parse(text);
    return app ?? this.#parse(text.replace(LOGGING_FRAMES, '')).top ?? top ?? UNKNOWN;
  }

  /** The `file:line` of each application frame in a stack's text. Recursion counts once. */
  placesIn(text: string): readonly string[] {
    return this.#parse(text).places;
  }

  #firstIn(text: string): Site | undefined {
    // The top frame is usually the application's, and looking up one line takes a tenth of the time.
    const top = text.indexOf('\n');
    return (top > 0 ? this.#parse(text.slice(0, top)).app : undefined) ?? this.#parse(text).app;
  }

  #parse(text: string): Sites {
    let sites = this.#sites.get(text);
    if (!sites) {
      requireStackRoom();
      const copy = detached(text.slice(0, MAX_REMEMBERED_TEXT));
      const { frames, after } = parseFrames(copy, this.#root);
      const all = (after ? parseJoinedFrames(copy, this.#root).frames : frames).map((frame) => this.#keyFrame(frame));
      const places = [...new Set(all.flatMap(({ site, isApp }) => (isApp ? [site.place] : [])))];
      const first = all.slice(0, frames.length);
      sites = { app: first.find(({ isApp }) => isApp)?.site, top: first[0]?.site, places };
      if (this.#length >= MAX_REMEMBERED) this.#sites.clear();
      this.#length = (this.#sites.size > 0 ? this.#length : 0) + Math.max(copy.length, 512);
      this.#sites.set(copy, sites);
    }
    return sites;
  }

  /** Remembers each frame, so that a bundle and its map need not be kept, nor read again for every new stack. */
  #keyFrame(frame: Frame): KeyFrame {
    const text = `${frame.function} ${frame.file}:${frame.line}:${frame.column}`;
    let known = this.#frames.get(text);
    if (!known) {
      const original = frame.app ? this.#forKey(frame) : frame;
      const site = siteOf(original) as Site;
      known = { site: original.file === frame.file ? site : { ...site, isMapped: true }, isApp: original.app === true };
      if (this.#frames.size >= MAX_REMEMBERED_FRAMES) this.#frames.clear();
      this.#frames.set(text, known);
    }
    return known;
  }
}
