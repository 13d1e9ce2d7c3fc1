import assert from 'node:assert';

export function toCustomer(row) {
  return { name: row.name.trim(), tags: row.tags.split(';') };
}

export function toCents(row) {
  return BigInt(row.amount) * 100n;
}

function depthOf(parents, id) {
  return id in parents ? 1 + depthOf(parents, parents[id]) : 0;
}

export function toCategories(parents) {
  return Object.keys(parents).map((id) => ({ id, depth: depthOf(parents, id) }));
}

export function reconcile({ read, written }) {
  assert(read === written, `read ${read} rows but wrote ${written}`);
}

export function toCountry(row) {
  const code = { France: 'FR', Spain: 'ES' }[row.country];
  if (!code) throw new RangeError(`Unknown country "${row.country}" in row ${row.line}`);
  return code;
}
