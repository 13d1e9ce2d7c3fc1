import { validateHeaderValue } from 'node:http';
import { match } from 'path-to-regexp';
import { z } from 'zod';

class BadRequest extends Error {}

const signup = z.object({ name: z.string(), age: z.number() });
const paging = z.object({ limit: z.number() });

export function addRoute(pattern) {
  return match(pattern);
}

export function parseSignup(body) {
  return signup.parse(body);
}

export function parsePaging(query) {
  return paging.parse(query);
}

export function parseQuery(query) {
  try {
    return query.split('&').map((pair) => pair.split('=').map(decodeURIComponent));
  } catch (cause) {
    throw new BadRequest('The query string is not valid', { cause });
  }
}

export function attachment(name) {
  validateHeaderValue('Content-Disposition', `attachment; filename="${name}"`);
}

export function redirect(target) {
  validateHeaderValue('Location', target);
}
