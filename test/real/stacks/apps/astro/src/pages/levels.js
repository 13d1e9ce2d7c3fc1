import { fetchStock } from '../../shop.js';

export async function GET() {
  return Response.json(await fetchStock());
}
