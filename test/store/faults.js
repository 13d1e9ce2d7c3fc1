import { expect } from 'vitest';
import { entries, until } from '../support/processes.js';

export const warningsOf = ({ err }) => err.match(/^ffdc: .*/gm) ?? [];

export async function untilCaptured(app, store, probe) {
  await until(async () => {
    await app.call(`fail('${probe}'); ffdc.flush();`);
    expect((await entries(store)).find(({ probeId }) => probeId === probe).incidents).toHaveLength(1);
  });
}
