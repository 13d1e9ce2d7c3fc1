import type { Child, Children } from '../children.js';
import { someKeysOf } from '../keys.js';
import { isReadable, ownProperty } from '../reflect.js';

const [MAX_FIELDS, MAX_INNER_FIELDS, MAX_OBJECTS] = [128, 64, 16];

/** Goes through the fields that one copier has no room for, since a value that it has copied may quote a secret among them. */
export class CutFields {
  #objects = 0;

  /** Visits the fields from an index on, and those of a few objects in them, such as a request's `config.headers`. */
  visit(children: Children, from: number, visit: (child: Pick<Child, 'key' | 'value'>) => void): void {
    const inner: object[] = [];
    const take = ({ key, value }: Pick<Child, 'key' | 'value'>): void => {
      visit({ key, value });
      if (typeof value === 'object' && isReadable(value) && !Array.isArray(value) && !ArrayBuffer.isView(value))
        inner.push(value);
    };
    for (let index = from; index < Math.min(children.total, from + MAX_FIELDS); index++) take(children.at(index));
    for (const value of inner) {
      if (this.#objects++ >= MAX_OBJECTS) return;
      for (const key of someKeysOf(value).slice(0, MAX_INNER_FIELDS)) take({ key, value: ownProperty(value, key) });
    }
  }
}
