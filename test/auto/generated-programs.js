// Random programs for rewriting-property.test.js. They use few names, so that declarations hide one another, and the
// globals of generated-driver.cjs. A `¶` ends a statement, and a `·` is a place where a line may break.
import { parse } from 'acorn';

const NAMES = ['a', 'b', 'c', 'd', 'f', 'g', 'apiKey'];

/** `kind` is `sloppy`, `strict` or `module`. */
export function programOf(seed, kind) {
  const writer = new Writer(seed);
  for (;;) {
    const text = writer.program(kind);
    try {
      parse(text, { ecmaVersion: 'latest', sourceType: kind === 'module' ? 'module' : 'commonjs' });
      return text;
    } catch {
      // Two declarations clash, or a missing semicolon has joined two lines.
    }
  }
}

class Writer {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  }

  below(count) {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 8) % count;
  }

  pick(...choices) {
    const possible = choices.filter(Boolean);
    const choice = possible[this.below(possible.length)];
    return typeof choice === 'function' ? choice() : choice;
  }

  program(kind) {
    const at = { depth: 0, early: [], lexical: [], labels: [], isSloppy: kind === 'sloppy' };
    const main = `${kind === 'module' ? 'export default' : 'exports.default ='} ${this.function(at)}¶`;
    const text = `${kind === 'strict' ? "'use strict'¶" : ''}${this.statements({ ...at, depth: 3 }, [], main)}`;
    const end = this.pick([';'], [';\n'], ['\n'], [';', '\n', ';\r\n', ' // end\n', '; /* é\u2028 */']);
    const gap = this.pick([''], ['\n  '], ['', ' ', '\n']);
    return text.replace(/¶/g, () => this.pick(...end)).replace(/·/g, () => gap[this.below(gap.length)]);
  }

  /** Seldom one that its block has yet to declare. */
  name({ early }) {
    const name = this.pick(...NAMES);
    return early.includes(name) && this.below(12) > 0 ? this.name({ early }) : name;
  }

  function(at, name = '', isMethod = false) {
    const [isAsync, isGenerator] = [this.below(4) === 0, this.below(5) === 0];
    const head = `${isAsync ? 'async ' : ''}${isMethod ? '' : 'function'}${isGenerator ? '*' : ''} ${name}`;
    const inside = this.inside(at, { isAsync, isGenerator });
    const parameters = this.parameters(at);
    return `${head}(${parameters}) ${this.block(inside, parameters)}`;
  }

  inside(at, more) {
    return { depth: at.depth, early: [], lexical: [], labels: [], isSloppy: at.isSloppy, isFunction: true, ...more };
  }

  parameters(at) {
    return this.pick(' ', 'a', 'a, b', 'c, d', 'b, ...c', '{ a }', () => `d, c = ${this.name(at)}`);
  }

  arrow(at) {
    const isAsync = this.below(4) === 0;
    const inside = this.inside(at, { isAsync, depth: at.depth + 1 });
    const parameters = this.parameters(at);
    const body = this.below(3) === 0 ? this.block(inside, parameters) : this.expression(inside);
    return `${isAsync ? 'async ' : ''}(${parameters}) =>·${body}`;
  }

  class(at, name = '') {
    const inside = { ...this.inside(at, { depth: at.depth + 1 }), isSloppy: false };
    const parent = this.pick(' ', 'extends Object', 'extends (step(new Error("head")), Object)');
    const start = parent === ' ' ? '' : `${this.pick(' ', 'step()¶', 'run(() => step(this))¶')}super()¶`;
    const member = () =>
      this.pick(
        () => `field = ${this.expression(inside)};`,
        () => `static ${this.block({ ...inside, isFunction: false })}`,
        () => this.function(inside, 'run', true),
      );
    return `class ${name} ${parent} {·constructor(a) {${start}${this.statements(inside, ['a'])}}·${member()}·${member()}}`;
  }

  expression(at) {
    const name = () => this.name(at);
    const inner = () => this.expression({ ...at, depth: at.depth + 1 });
    if (at.depth > 5) return this.pick(name, () => `step(${name()})`, '1');
    const deeper = { ...at, depth: at.depth + 1 };
    const code = () =>
      this.pick(
        () => this.arrow(deeper),
        () => this.function(deeper),
      );
    return this.pick(
      name,
      () => `step(${name()})`,
      () => `step(·${inner()})`,
      () => `step(${name()}, ${name()})·.next`,
      () => `${name()}·.next·.next`,
      () => `run(${name()})`,
      () => `run(${code()})`,
      () => `room() && ${this.pick('f', 'g')}(${name()})`,
      () => `step(typeof ${name()}, typeof this)`,
      () => `step(${this.pick(name, '0')} || new RangeError('made'))`,
      () => `run(box.held = step() ? ${code()} : ${this.pick(code, 'new Error("other")')})`,
      () => `run(${code()}, ${code()})`,
      at.depth < 3 && (() => `run(${this.class(at, this.pick(' ', name))})`),
      at.isAsync && (() => `await later(${inner()})`),
      at.isGenerator && (() => `step(yield ${inner()})`),
      this.below(8) === 0 && (() => this.pick('missing.next', 'step(missing)', `(${name()} || new Error()).absent()`)),
    );
  }

  block(at, parameters = '') {
    return `{·${this.statements({ ...at, depth: at.depth + 1 }, parameters.split(/\W+/))}}`;
  }

  /** Declares none of the names that are `taken`, and takes others. */
  statements(outer, taken, last = '') {
    const names = new Set(Array.from({ length: this.below(outer.depth > 3 ? 2 : 4) }, () => this.pick(...NAMES)));
    const declared = [...names].filter((name) => !taken.includes(name));
    taken.push(...declared);
    const at = {
      ...outer,
      lexical: [...outer.lexical, ...taken],
      early: [...new Set([...declared, ...outer.early])].slice(0, 4),
    };
    const some = () => Array.from({ length: this.below(at.depth > 2 ? 2 : 3) }, () => this.statement(at)).join('');
    let text = some();
    if (declared.length > 1 && this.below(3) === 0) {
      const variables = declared.map((name) => {
        const variable = this.pick(
          () => `${name} = (${this.expression(at)})`,
          () => `${name} = ${this.name(at)}`,
          () => `${name} = () => step(${this.name(at)})`,
          () => `${name} = step(${this.name(at)})`,
          () => `{ next: ${name} } = step(${this.name(at)})`,
        );
        at.early = at.early.filter((other) => other !== name);
        return variable;
      });
      return `${text}${this.pick('const', 'let')} ${variables.join(',·')}¶${some()}${last}`;
    }
    for (const name of declared) {
      text += this.declaration(at, name);
      at.early = at.early.filter((other) => other !== name);
      text += some();
    }
    return text + last;
  }

  declaration(at, name) {
    if (/[fg]/.test(name) && at.depth < 5 && this.below(4) > 0) return `${this.function(at, name)}·`;
    return this.pick(
      () => `const ${name} = ${this.expression(at)}¶`,
      () => `let ${name} = ${this.expression(at)}¶`,
      () => `let { next: ${name} } = step(${this.name(at)})¶`,
      () => `let ${name}¶`,
      () => `const ${name} = new TypeError('kept')¶`,
      at.depth < 4 && this.below(3) === 0 && (() => `${this.class(at, name)}·`),
    );
  }

  statement(at) {
    const [name, value] = [() => this.name(at), () => this.expression(at)];
    const variable = name();
    const simple = [
      () => `${value()}¶`,
      () => `step(${name()}, ${name()})¶`,
      () => this.pick(`box.last = ${value()}¶`, `box.last = ${value()}¶`, `${name()} = ${value()}¶`),
      this.below(3) === 0 && !at.lexical.includes(variable) && (() => `var ${variable} = ${value()}¶`),
      () => `if (step().isOdd) ${this.leave(at)}¶`,
    ];
    if (at.depth > 4) return this.pick(...simple);
    const body = (where = at) =>
      this.below(4) ? this.block(where) : this.statement({ ...where, depth: at.depth + 1 });
    const label = `to${at.labels.length}`;
    const inLoop = { ...at, isInLoop: true, lexical: [...at.lexical, variable, 'c'] };
    const inSwitch = [];
    const inCase = () => this.statements({ ...at, depth: at.depth + 2 }, inSwitch, this.pick(' ', 'break¶'));
    const caught = this.pick(' ', '(e)', '(a)', '({ message: b })');
    const clause = () => `catch ${caught} ${this.block(at, caught)}`;
    return this.pick(
      ...simple,
      () => this.block(at),
      () => `if (step(${name()}).isOdd) ${body()}${this.below(2) ? `else ${body()}` : ''}`,
      () => `for (${this.pick('const', 'let')} ${variable} of items(${value()})) ${body(inLoop)}`,
      () => `for (let ${this.pick('i', 'i, c = step()')}; room(); step()) ${body(inLoop)}`,
      () => `for (const ${variable} in { x: 1, y: 2 }) ${body(inLoop)}`,
      () => `do ${body(inLoop)} while (room() && step().isOdd)¶`,
      () => `${label}: while (room()) ${body({ ...inLoop, labels: [...at.labels, label] })}`,
      () => `switch (step().count % 3) {·case 0: ${inCase()} default: ${inCase()} case step(1): ${inCase()}}`,
      () => `try ${this.block(at)} ${clause()}`,
      () => `try ${this.block(at)} catch (e) {step(e)¶${this.pick(' ', 'throw e¶')}}`,
      () => `try ${this.block(at)} ${this.pick(' ', clause)} finally ${this.block(at)}`,
      at.isAsync && (() => `for await (const ${variable} of items()) ${body(inLoop)}`),
      at.isSloppy && this.below(12) === 0 && (() => `with ({ a: 1 }) ${body()}`),
      this.below(20) === 0 && (() => `step(eval('${name()}'))¶`),
    );
  }

  leave(at) {
    const name = () => this.name(at);
    const thrown = () =>
      this.pick(name, 'new Error("thrown")', '"text"', 'new MissingError', `${name()}.next.next`, 'box.count++');
    return this.pick(
      () => `throw ${thrown()}`,
      at.isFunction && (() => `return ${this.expression(at)}`),
      at.isFunction && at.depth < 5 && (() => `return ${this.arrow(at)}`),
      at.isInLoop && (() => this.pick('break', 'continue')),
      at.labels.length > 0 && (() => `${this.pick('break', 'continue')} ${this.pick(...at.labels)}`),
    );
  }
}
