import { afterEach } from '@jest/globals';
import { Test } from '@nestjs/testing';

const open = [];

afterEach(() => Promise.all(open.splice(0).map((app) => app.close())));

/** Starts an application, which is closed after the test. `app.logged` has its warnings and errors. */
export async function boot(
  metadata,
  { configure = (builder) => builder, setUp = (_app) => undefined, adapter = undefined } = {},
) {
  const logged = [];
  const log = (message) => logged.push(message);
  const module = await configure(Test.createTestingModule(metadata)).compile();
  const app = adapter ? module.createNestApplication(adapter) : module.createNestApplication();
  app.useLogger({ log: () => undefined, warn: log, error: log });
  setUp(app);
  await app.init();
  open.push(app);
  return { app, logged, get: (token) => app.get(token) };
}

/** Serves an application on loopback, and gives a function that sends JSON to it. */
export async function serve(app) {
  await app.listen(0, '127.0.0.1');
  const base = await app.getUrl();
  return async (method, path, body?) => {
    const raw = typeof body === 'string' || body instanceof Uint8Array;
    const headers = body === undefined ? {} : { 'content-type': 'application/json' };
    const response = await fetch(base + path, { method, headers, body: raw ? body : JSON.stringify(body) });
    const text = await response.text();
    return {
      status: response.status,
      body: response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text,
    };
  };
}
