import { startAuto } from './start.js';

startAuto();
