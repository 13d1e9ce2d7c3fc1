import { fetchRates } from '../../../shop.js';

export async function GET() {
  return Response.json(await fetchRates());
}
