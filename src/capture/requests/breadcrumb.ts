import { NOT_KEPT } from '../../render/copy/copy-facts.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import { copyHidden, type Hidden } from '../hidden.js';
import { type CopyMemory, MAX_COPY_BYTES, type Shrinkable } from './copy-memory.js';

/** One step of a flow. */
export interface Step {
  readonly time: number;
  readonly message: unknown;
  readonly data: unknown;
  readonly hidden?: Hidden | undefined;
}

const OWN_BYTES = 96;
/** A longer message is dropped with the data. */
const MAX_BRIEF_MESSAGE_LENGTH = 256;

/** A step as it was when it was noted. It refers to nothing of the application's. */
export class Breadcrumb implements Step, Shrinkable {
  readonly time: number;
  message: unknown;
  data: unknown;
  hidden: Hidden | undefined;
  secrets: FoundSecrets | undefined;
  bytes = OWN_BYTES;
  #briefBytes = OWN_BYTES;

  constructor(time: number, message: string | undefined) {
    this.time = time;
    this.message = message ?? NOT_KEPT;
  }

  copy({ message, data, hidden }: Step, memory: CopyMemory): void {
    const copier = memory.newCopier(MAX_COPY_BYTES);
    this.hidden = hidden && copyHidden(hidden, copier);
    const hiddenBytes = copier.bytes;
    this.message = copier.copy(message);
    this.#briefBytes = OWN_BYTES + (isBrief(this.message) ? copier.bytes : hiddenBytes);
    this.data = copier.copy(data);
    this.secrets = copier.secrets;
    this.bytes = OWN_BYTES + copier.bytes;
  }

  shrink(): void {
    const isLast = this.#briefBytes === 0;
    if (isLast || !isBrief(this.message)) this.message = NOT_KEPT;
    if (isLast && this.hidden)
      this.hidden.values = this.hidden.values.filter(({ length }) => length <= MAX_BRIEF_MESSAGE_LENGTH);
    if (this.data !== undefined) this.data = NOT_KEPT;
    [this.bytes, this.#briefBytes] = [this.#briefBytes, 0];
  }
}

function isBrief(message: unknown): boolean {
  return typeof message === 'string' && message.length <= MAX_BRIEF_MESSAGE_LENGTH;
}
