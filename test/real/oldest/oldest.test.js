import { testInstalledPackages } from '../frameworks/checks.js';

// The oldest version of each watched package.
testInstalledPackages(import.meta.dirname, {
  // On a later Node.js, hapi 20 loses the stack of each error that it clones.
  '@hapi/hapi': { upTo: 20 },
  // restify 11 does not load on Node.js 24.
  restify: { upTo: 22 },
  // Node-RED 4.0.0 calls `util.log`, which Node.js 24 lacks.
  '@node-red/util': { upTo: 22 },
  // Its build takes long, so one version of Node.js runs it.
  next: { upTo: 20 },
});
