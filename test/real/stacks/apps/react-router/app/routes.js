export default [{ path: 'stock/:sku', file: 'stock.jsx' }];
