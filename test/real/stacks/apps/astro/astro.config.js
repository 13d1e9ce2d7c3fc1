import node from '@astrojs/node';

// The caches stay out of `node_modules`, which is shared.
export default {
  output: 'server',
  adapter: node({ mode: 'standalone' }),
  cacheDir: '.cache',
  vite: { cacheDir: '.cache' },
};
