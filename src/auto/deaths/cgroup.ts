import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { GroupMemory } from '../../processes/vitals.js';
import { attempt } from '../attempt.js';

/** Where each version of Linux's cgroups keeps its figures. `line` finds the process's cgroup in /proc/self/cgroup. */
const VERSIONS = [
  {
    line: /^0::(.*)/m,
    root: '/sys/fs/cgroup',
    limit: 'memory.max',
    used: 'memory.current',
    cache: /^(?:(?:in)?active_file|slab_reclaimable) (\d+)/gm,
  },
  {
    line: /^\d+:(?:\w+,)*memory(?:,\w+)*:(.*)/m,
    root: '/sys/fs/cgroup/memory',
    limit: 'memory.limit_in_bytes',
    used: 'memory.usage_in_bytes',
    cache: /^total_(?:in)?active_file (\d+)/gm,
  },
];

/**
 * Finds the cgroup with the lowest memory limit around this process, such as its container or systemd service. Returns
 * the function that measures it, or undefined if nothing limits the process to less than the machine has.
 */
export function findCgroup(): (() => GroupMemory | undefined) | undefined {
  const membership = read('/proc/self/cgroup');
  const machine = process.getBuiltinModule('node:os').totalmem();
  const [group] = VERSIONS.flatMap((version) => {
    const steps = version.line.exec(membership)?.[1]?.split('/') ?? [];
    // In a container the path may be the host's. Then only the root exists, and is the container's own cgroup.
    return steps.map((_, depth) => {
      const folder = join(version.root, ...steps.slice(0, depth + 1));
      return { ...version, folder, bytes: Number.parseInt(read(join(folder, version.limit)), 10) };
    });
  })
    .filter(({ bytes }) => bytes < machine)
    .sort((a, b) => a.bytes - b.bytes);
  if (!group) return undefined;
  return () => {
    const [limit, used, stat = ''] = [group.limit, group.used, 'memory.stat'].map((name) =>
      read(join(group.folder, name)),
    );
    // The kernel drops its caches before it kills, so a cgroup that is full of them is not short of memory.
    const cached = [...stat.matchAll(group.cache)].reduce((sum, [, bytes]) => sum + Number(bytes), 0);
    const memory = { groupUsed: Math.max(0, Number(used) - cached), groupLimit: Number(limit) };
    return used && stat && memory.groupLimit > 0 ? memory : undefined;
  };
}

/** Empty if this is not Linux, not this version of cgroups, or no descriptor is free. */
function read(path: string): string {
  return attempt(() => readFileSync(path, 'latin1')) ?? '';
}
