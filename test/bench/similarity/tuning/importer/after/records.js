import assert from 'node:assert';

export function toCustomer(record) {
  const name = record.name.trim();
  const labels = record.tags.split(';');
  return { name, labels };
}

export function toSupplier(record) {
  return { name: record.name.trim(), domain: record.email.split('@')[1] };
}

export function toMinorUnits({ amount }) {
  return BigInt(amount) * 100n;
}

function levelOf(parents, id) {
  return id in parents ? 1 + levelOf(parents, parents[id]) : 0;
}

export function toCategories(parents) {
  return Object.keys(parents).map((id) => ({ id, level: levelOf(parents, id) }));
}

export function reconcile({ read, written }) {
  assert(read === written, `Row counts differ: ${read} read, ${written} written`);
}

export function toCountry(record) {
  const code = { France: 'FR', Spain: 'ES' }[record.country];
  if (!code) throw new RangeError(`Unknown country "${record.country}" in row ${record.line}`);
  return code;
}

export function toUnit(record) {
  const grams = { g: 1, kg: 1000 }[record.unit];
  if (!grams) throw new RangeError(`Unknown unit "${record.unit}" in row ${record.line}`);
  return grams;
}
