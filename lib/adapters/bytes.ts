import { describe } from '../reflection/values.js';
import { refusal } from './refusal.js';

const BASE64 = 'bytes as Base64 text';
const ALPHABETS = [/^[A-Za-z\d+/]*={0,2}$/, /^[\w-]*={0,2}$/];

/** Whether a class is `Uint8Array`, of any realm, or `Buffer`. */
export function isBytesClass(type: unknown): boolean {
  return typeof type === 'function' && (type.name === 'Uint8Array' || type === globalThis.Buffer);
}

/** libSQL gives an ArrayBuffer, which may be of another realm. */
export function toBase64(value: unknown): string {
  if (Object.prototype.toString.call(value) === '[object ArrayBuffer]')
    return Buffer.from(value as ArrayBuffer).toString('base64');
  if (!ArrayBuffer.isView(value)) throw refusal(`The value is ${describe(value)}`, 'bytes');
  return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
}

/** Takes the standard alphabet or the one for URLs, with or without padding. */
export function parseBase64(value: unknown): Buffer {
  if (typeof value !== 'string') throw refusal(`The value is ${describe(value)}`, BASE64);
  const text = value.trim();
  if (!ALPHABETS.some((form) => form.test(text))) throw refusal('The text is not in that form', BASE64);
  const bytes = Buffer.from(text, 'base64');
  const standard = text.replaceAll('-', '+').replaceAll('_', '/');
  const whole = bytes.toString('base64');
  // Node skips what it cannot decode, so only the way back shows that nothing was lost.
  if (standard !== whole && standard !== whole.replaceAll('=', ''))
    throw refusal('The text is cut off or wrongly padded', BASE64);
  return bytes;
}
