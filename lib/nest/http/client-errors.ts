import {
  BadRequestException,
  ConflictException,
  HttpException,
  HttpStatus,
  NotFoundException,
} from '@nestjs/common';
import { TransferError, type TransferErrorCode } from '../../errors/geda.error.js';
import { isObject } from '../../reflection/values.js';

// What a client is told of a failed transfer, on each transport.

const SENDERS_FAULT: readonly TransferErrorCode[] = [
  'INVALID_VALUE',
  'NOT_FOUND',
  'DUPLICATE_KEY',
  'UNKNOWN_KEY',
  'LIMIT_EXCEEDED',
  'CONFLICT',
  'NO_ROW',
];

type Answer = readonly [new (body: object, options: ErrorOptions) => HttpException, HttpStatus, string];

const BAD_REQUEST: Answer = [BadRequestException, HttpStatus.BAD_REQUEST, 'Bad Request'];
const OTHER_ANSWERS: Partial<Record<TransferErrorCode, Answer>> = {
  CONFLICT: [ConflictException, HttpStatus.CONFLICT, 'Conflict'],
  NO_ROW: [NotFoundException, HttpStatus.NOT_FOUND, 'Not Found'],
};

/** `RpcException` and `WsException`, whose packages may not be installed. */
interface MessageException {
  getError(): unknown;
}

export function isSendersFault(error: unknown): error is TransferError {
  return (
    error instanceof TransferError &&
    error.direction === 'DTO_TO_ENTITY' &&
    SENDERS_FAULT.includes(error.code)
  );
}

/** Undefined for an error of which an HTTP or GraphQL client learns nothing. */
export function httpErrorFor(error: unknown): HttpException | undefined {
  if (error instanceof TransferError && error.cause instanceof HttpException) return error.cause;
  if (!isSendersFault(error)) return undefined;
  const [Exception, statusCode, name] = OTHER_ANSWERS[error.code] ?? BAD_REQUEST;
  return new Exception({ statusCode, error: name, ...detailsOf(error) }, { cause: error });
}

/** The exception that an adapter threw for a microservice or a WebSocket. */
export function messageExceptionIn(error: unknown): MessageException | undefined {
  const cause = error instanceof TransferError ? error.cause : undefined;
  return isObject(cause) && typeof cause.getError === 'function'
    ? (cause as unknown as MessageException)
    : undefined;
}

/** What a microservice answers, and a gateway emits as `exception`. */
export function messageFor(error: TransferError): object {
  return { status: 'error', ...detailsOf(error) };
}

/** For a body that failed its check, `message` is a list, as it is from `ValidationPipe`. */
function detailsOf({ message, code, path, issues }: TransferError): object {
  if (issues === undefined || code === 'CONFLICT') return { message, code, path, ...(issues && { issues }) };
  return {
    message: issues.map((it) => (it.path ? `${it.path}: ${it.message}` : it.message)),
    code,
    path,
    issues,
  };
}

/**
 * Nest runs no interceptor or filter around a field resolver. GraphQL copies an error's `extensions` to the client,
 * so the error brings what Nest's driver would have made of the exception.
 */
export function addGraphQlExtensions(error: Error): void {
  const exception = httpErrorFor(error);
  if (exception === undefined) return;
  const status = exception.getStatus();
  const code = ({ 400: 'BAD_REQUEST', 401: 'UNAUTHENTICATED', 403: 'FORBIDDEN' } as Record<number, string>)[
    status
  ];
  const value = { ...(code ? { code } : { status }), originalError: exception.getResponse() };
  Object.defineProperty(error, 'extensions', { value, configurable: true, writable: true });
}
