import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { median } from './timing.js';

const CONNECTIONS = 8;
const ROUNDS = 5;

async function requestsPerSecond(url: string): Promise<number> {
  const agent = new Agent({ keepAlive: true });
  const start = performance.now();
  let count = 0;
  const connection = async (): Promise<void> => {
    for (; performance.now() - start < 1000; count++) {
      await new Promise((resolve, reject) =>
        get(url, { agent }, (response) => response.resume().on('end', resolve)).on('error', reject),
      );
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  agent.destroy();
  return (count * 1000) / (performance.now() - start);
}

/** A route that lists 50 orders, served on loopback by a second process. */
export async function listRoute(): Promise<string[][]> {
  const server = fork(new URL('./http-server.js', import.meta.url));
  try {
    const [urls] = (await once(server, 'message')) as [Record<string, string>];
    const routes = Object.entries(urls).map(([name, url]) => ({ name, url, rounds: [] as number[] }));
    const answers = await Promise.all(routes.map(async ({ url }) => (await fetch(url)).text()));
    assert.equal(new Set(answers).size, 1, 'The routes answer differently');
    for (let round = 0; round <= ROUNDS; round++) {
      for (const { url, rounds } of routes) rounds.push(await requestsPerSecond(url));
    }
    const rates = routes.map(({ name, rounds }) => [
      name,
      Math.round(median(rounds.slice(1))).toLocaleString('en'),
    ]);
    return [['List route', 'Requests per second'], ...rates];
  } finally {
    server.disconnect();
  }
}
