import { isUtf8 } from 'node:buffer';
import { BadRequestException } from '@nestjs/common';

/** The JSON parser would store U+FFFD for each byte that it cannot read. UTF-16 with no mark shows by its NUL bytes. */
export function refuseOtherEncodings(
  _request: unknown,
  _response: unknown,
  body: Buffer,
  charset: string,
): void {
  if (charset === 'utf-8' && (!isUtf8(body) || body.includes(0))) {
    throw new BadRequestException('The body is in another encoding. Send it as UTF-8.');
  }
}
