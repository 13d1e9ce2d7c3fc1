import { total } from '../../shop.js';

export default defineEventHandler(() => total({}));
