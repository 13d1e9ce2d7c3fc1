import { total } from '../../shop.js';

export async function GET() {
  return Response.json(total({}));
}
