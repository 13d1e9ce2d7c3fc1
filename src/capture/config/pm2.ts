/**
 * PM2 starts its own script, in its daemon's directory, and only then turns it into the application. Returns the
 * environment that the application will have, or undefined if this is not that script.
 */
export function pm2Environment(): Record<string, string | undefined> | undefined {
  if (!/[/\\]ProcessContainer\w*\.js$/.test(process.argv[1] ?? '')) return undefined;
  try {
    // In cluster mode the application's environment has not been unpacked yet.
    return JSON.parse(process.env.pm2_env ?? '');
  } catch {
    return process.env;
  }
}
