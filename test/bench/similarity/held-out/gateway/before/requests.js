import { validateHeaderValue } from 'node:http';
import { match } from 'path-to-regexp';
import { z } from 'zod';

const signup = z.object({ name: z.string(), age: z.number() });

export function addRoute(pattern) {
  return match(pattern);
}

export function parseSignup(body) {
  return signup.parse(body);
}

export function parseQuery(query) {
  return query.split('&').map((pair) => pair.split('=').map(decodeURIComponent));
}

export function attachment(name) {
  validateHeaderValue('Content-Disposition', `attachment; filename="${name}"`);
}

export function clientAddress(request) {
  return request.headers.forwarded.split(',')[0];
}
