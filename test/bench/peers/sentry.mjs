// Sentry as a preload, with its defaults and a transport that keeps nothing and opens no connection.
import * as Sentry from '@sentry/node';

Sentry.init({
  dsn: 'http://key@127.0.0.1:1/1',
  transport: (options) => Sentry.createTransport(options, async () => ({ statusCode: 200 })),
});
