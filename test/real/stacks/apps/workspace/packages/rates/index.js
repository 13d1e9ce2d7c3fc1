const RATES = { NO: { base: 4 } };

export function cost(country) {
  return RATES[country].base;
}
