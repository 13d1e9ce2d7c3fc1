import { testInstalledPackages } from '../frameworks/checks.js';

// The newest major versions, where ../frameworks has an earlier one.
testInstalledPackages(import.meta.dirname, {
  hono: { from: 22 },
  restify: { from: 22 },
  graphql: { from: 22 },
  '@node-red/util': { from: 22 },
  // Its build takes long, so one version of Node.js runs it.
  next: { from: 24 },
});
