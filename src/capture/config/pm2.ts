/**
 * PM2 runs preloads in its own `ProcessContainer` script, before it sets the application's directory and environment.
 * Returns that environment, or undefined if the main script is not PM2's.
 */
export function pm2Environment(): Record<string, string | undefined> | undefined {
  if (!/[/\\]ProcessContainer\w*\.js$/.test(process.argv[1] ?? '')) return undefined;
  try {
    // In cluster mode the environment is still only JSON in `pm2_env`.
    return JSON.parse(process.env.pm2_env ?? '');
  } catch {
    return process.env;
  }
}
