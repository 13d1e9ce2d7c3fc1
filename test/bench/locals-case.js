// One measurement for locals.js, in a process of its own. It never mentions ffdc, and prints JSON.
import { createRequire } from 'node:module';
import { Writable } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';

const [name, peers] = process.argv.slice(2);

function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) * 1000;
}

const timed = (work) => async () => {
  const start = cpuTime();
  await work();
  return cpuTime() - start;
};

class Complex {
  constructor(real, imaginary) {
    this.real = real;
    this.imaginary = imaginary;
  }

  plus(other) {
    return new Complex(this.real + other.real, this.imaginary + other.imaginary);
  }

  times(other) {
    return new Complex(
      this.real * other.real - this.imaginary * other.imaginary,
      this.real * other.imaginary + this.imaginary * other.real,
    );
  }

  norm() {
    return this.real * this.real + this.imaginary * this.imaginary;
  }
}

function orbit(step) {
  const origin = new Complex(step / 1e7, 0.25);
  const first = origin.times(origin).plus(origin);
  const second = first.times(first).plus(origin);
  return second.norm();
}

const NO_MATCH = { isMatch: false };
const METHODS = ['POST', 'PUT', 'PATCH', 'HEAD', 'DELETE', 'GET'];

function expectLetter(input, letter) {
  const found = input.text[input.offset];
  if (found !== letter) throw NO_MATCH;
  input.offset++;
}

function expectWord(input, word) {
  for (const letter of word) expectLetter(input, letter);
}

function readToken(input, word) {
  const start = input.offset;
  expectWord(input, word);
  return { word, start };
}

function readMethod(input) {
  for (const method of METHODS) {
    const { offset } = input;
    try {
      return readToken(input, method);
    } catch {
      input.offset = offset;
    }
  }
  throw NO_MATCH;
}

function priceOf(prices, id) {
  const price = prices.get(id);
  if (price === undefined) throw Promise.resolve().then(() => prices.set(id, id / 4));
  return price;
}

function suspense() {
  const require = createRequire(peers);
  const [{ createElement, Suspense }, { renderToPipeableStream }] = [require('react'), require('react-dom/server')];
  function Price({ prices, id }) {
    const price = priceOf(prices, id);
    return createElement('td', null, price.toFixed(2));
  }
  const render = (done) => {
    const prices = new Map();
    const cell = (_, id) => createElement(Suspense, { key: id }, createElement(Price, { prices, id }));
    const sink = new Writable({ write: (_chunk, _encoding, next) => next() }).on('finish', done);
    const page = renderToPipeableStream(createElement('tr', null, Array.from({ length: 200 }, cell)), {
      onAllReady: () => page.pipe(sink),
    });
  };
  return timed(async () => {
    for (let count = 0; count < 150; count++) await new Promise(render);
  })();
}

async function total(row) {
  const net = await row.net;
  return net + row.tax;
}

function descend(folder, reached) {
  const { parent } = folder;
  reached.depth++;
  return descend(parent, reached) + 1;
}

function cityOf(row) {
  try {
    return row.customer.city;
  } catch {}
}

const CASES = {
  vectors: timed(() => {
    let sum = 0;
    for (let step = 0; step < 2e7; step++) sum += orbit(step);
    return sum;
  }),

  backtrack: timed(() => {
    for (let count = 0; count < 2e4; count++) readMethod({ text: 'GET /', offset: 0 });
  }),

  suspense,

  awaits: timed(async () => {
    for (let net = 0; net < 1e6; net++) await total({ net, tax: 1 });
  }),

  depth() {
    const [folder, reached] = [{}, { depth: 0 }];
    folder.parent = folder;
    try {
      descend(folder, reached);
    } catch {}
    return reached.depth;
  },

  /** Each row is 8 KB, so that any that are kept show. */
  async storm() {
    const heapAfter = async (throws) => {
      for (let id = 0; id < throws; id++) {
        cityOf({ id, cells: new Array(1000).fill(id) });
        if (id % 100 === 0) await turn();
      }
      globalThis.gc();
      return process.memoryUsage().heapUsed;
    };
    const [before, start] = [await heapAfter(10_000), cpuTime()];
    return { growth: (await heapAfter(100_000)) - before, each: (cpuTime() - start) / 100_000 };
  },
};

console.log(JSON.stringify(await CASES[name]()));
