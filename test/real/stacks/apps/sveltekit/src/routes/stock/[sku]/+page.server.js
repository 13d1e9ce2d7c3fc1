import { error } from '@sveltejs/kit';
import { reserve } from '../../../../shop.js';

export function load({ params }) {
  if (params.sku === 'gone') error(404, 'no such article');
  return params.sku === 'ok' ? {} : reserve(params.sku);
}
