import { getOrCreate } from '../../../reflection/caches.js';

/** The values of one parameter, without the empty ones. */
export interface SentValues {
  readonly texts: string[];
  /** Set if one had escapes that are not UTF-8, and so has lost characters. */
  isGarbled: boolean;
}

/** As Axios and qs spell an array. */
const ITEM = /\[\d*\]$/;
const REPLACEMENT = /\uFFFD|%EF%BF%BD/i;

/** Reads the URL itself, since Express 4, Express 5 and Fastify each make something else of it, and drop what is past their limits. */
export function parametersIn(url: string): Map<string, SentValues> {
  const sent = new Map<string, SentValues>();
  for (const pair of /\?([^#]*)/.exec(url)?.[1].split('&') ?? [])
    for (const [name, text] of new URLSearchParams(`&${pair}`)) {
      if (text === '') continue;
      const values = getOrCreate(sent, name.replace(ITEM, ''), (): SentValues => ({
        texts: [],
        isGarbled: false,
      }));
      values.texts.push(text);
      values.isGarbled ||= text.includes('\uFFFD') && !REPLACEMENT.test(pair);
    }
  return sent;
}
