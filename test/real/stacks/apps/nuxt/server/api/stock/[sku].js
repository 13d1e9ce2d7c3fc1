import { reserve } from '../../../shop.js';

export default defineEventHandler((event) => {
  const { sku } = event.context.params;
  if (sku === 'gone') throw createError({ statusCode: 404 });
  return sku === 'ok' ? 'ok' : reserve(sku);
});
