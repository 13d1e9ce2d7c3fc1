import { reserve } from '../shop.js';

export function loader({ params }) {
  if (params.sku === 'gone') throw new Response('no such article', { status: 404 });
  return params.sku === 'ok' ? {} : reserve(params.sku);
}

export default function Stock() {
  return <p>in stock</p>;
}
