import {
  BadRequestException,
  type CallHandler,
  type ExecutionContext,
  HttpException,
  HttpStatus,
  type NestInterceptor,
} from '@nestjs/common';
import { catchError, type Observable } from 'rxjs';
import { TransferError, type TransferErrorCode } from '../../errors/geda.error.js';

const SENDERS_FAULT: readonly TransferErrorCode[] = [
  'INVALID_VALUE',
  'NOT_FOUND',
  'DUPLICATE_KEY',
  'UNKNOWN_KEY',
  'LIMIT_EXCEEDED',
];

/** Answers a bad DTO with a 400. As an interceptor it runs ahead of the application's own exception filters. */
export class HttpErrorsInterceptor implements NestInterceptor {
  constructor(private readonly enabled: boolean) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (!this.enabled || !['http', 'graphql'].includes(context.getType())) return next.handle();
    return next.handle().pipe(
      catchError((error: unknown) => {
        throw toHttpError(error);
      }),
    );
  }
}

function toHttpError(error: unknown): unknown {
  if (!(error instanceof TransferError)) return error;
  if (error.cause instanceof HttpException) return error.cause;
  if (error.direction !== 'DTO_TO_ENTITY' || !SENDERS_FAULT.includes(error.code)) return error;
  const { message, code, path } = error;
  const body = { statusCode: HttpStatus.BAD_REQUEST, error: 'Bad Request', message, code, path };
  return new BadRequestException(body, { cause: error });
}
