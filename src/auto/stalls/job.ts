export function watchLoop(_data: unknown): void {}
