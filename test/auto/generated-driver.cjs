// Loads each program that is named, runs it once for each step at which it may fail, and prints what it saw as JSON.
const { resolve } = require('node:path');
const { pathToFileURL } = require('node:url');

const FAILING_STEPS = [0, 1, 2, 3, 5, 7, 10, 14, 20];
let [seen, count, failAt, room] = [[], 0, 0, 0];

function shown(value) {
  if (typeof value === 'function') return `function ${value.name} ${String(value).length}`;
  if (!(value instanceof Error)) return Object(value) === value ? `object ${value.count}` : String(value);
  // V8 gives the call of a class's static code no place of its own, and shows that of whatever code came before it.
  const stack = value.stack.replace(/(<static_initializer>.*\n.*):\d+:\d+/g, '$1');
  const [message, ...frames] = stack.split('\n').filter((line, at) => at === 0 || line.includes('program-'));
  // An uninitialised variable that begins a throw or an arrow function is placed at its name, and not at the statement.
  return [message, ...frames.slice(message.endsWith('before initialization') ? 1 : 0)].join('\n');
}

const note = (value) => void seen.push(shown(value));

function step(...values) {
  values.forEach(note);
  if (++count === failAt) throw new Error(`step ${count}`);
  const result = { count, isOdd: count % 3 === 1 };
  return Object.assign(result, { next: count % 7 ? result : undefined });
}

function follow(result) {
  if (result instanceof Promise) return void result.then(follow, note);
  if (typeof result === 'function') return run(result);
  if (typeof result?.throw !== 'function') return note(result);
  for (const method of ['next', 'next', count % 2 ? 'throw' : 'return', 'next']) follow(result[method](count));
}

function run(...functions) {
  for (const work of functions) {
    if (typeof work !== 'function' || room-- <= 0) continue;
    const isClass = String(work).startsWith('class');
    follow(isClass ? new work(step()).run?.(step()) : work(step(), count));
  }
  return step();
}

function items() {
  let left = 2;
  const iterator = {
    next: () => ({ done: left-- <= 0, value: step() }),
    return() {
      note(new Error('closed'));
      if (count % 2) throw new Error('closing');
      return count % 4 ? {} : undefined;
    },
  };
  return { [Symbol.iterator]: () => iterator };
}

Object.assign(globalThis, { step, run, items, box: { count: 0 }, room: () => room-- > 0 });
globalThis.later = async (value) => step(await value);
// Any name that a program has not declared is seen being read.
for (const name of ['a', 'b', 'c', 'd', 'f', 'g', 'apiKey'])
  Object.defineProperty(globalThis, name, { get: () => note(`global ${name}`) ?? step, set: note });
process.on('unhandledRejection', note);

async function attempt(failingStep, work) {
  [count, failAt, room] = [0, failingStep, 12];
  try {
    await work();
  } catch (error) {
    note(error);
  }
  await new Promise(setImmediate);
}

async function main() {
  const all = {};
  for (const file of process.argv.slice(2)) {
    let program;
    seen = all[file] = [];
    await attempt(0, async () => {
      program = file.endsWith('.mjs') ? await import(pathToFileURL(file)) : require(resolve(file));
    });
    for (const failingStep of program ? FAILING_STEPS : []) await attempt(failingStep, () => run(program.default));
  }
  console.log(JSON.stringify(all));
}

main();
