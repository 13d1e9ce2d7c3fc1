import { street } from '../../shop.js';

export default defineEventHandler(() => street({}));
