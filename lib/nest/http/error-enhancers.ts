import {
  type ArgumentsHost,
  type CallHandler,
  Catch,
  type ExceptionFilter,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import { type ApplicationConfig, BaseExceptionFilter, type HttpAdapterHost } from '@nestjs/core';
import { catchError, type Observable, throwError } from 'rxjs';
import type { TransferError } from '../../errors/geda.error.js';
import type { Class } from '../../reflection/classes.js';
import { metadataOn } from '../metadata.js';
import { httpErrorFor, isSendersFault, messageExceptionIn, messageFor } from './client-errors.js';

const CATCHES = '__filterCatchExceptions__';

const isHttp = (host: ArgumentsHost): boolean => ['http', 'graphql'].includes(host.getType());

/** Stands for the errors that pass a test, where Nest wants their class. */
function errorsThat(test: (error: unknown) => boolean): Class<Error> & (new () => Error) {
  return Object.defineProperty(class extends Error {}, Symbol.hasInstance, { value: test });
}

/** Turns a failed transfer into Nest's own exception, ahead of the application's exception filters. */
export class ClientErrorsInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const exceptionFor = isHttp(context) ? httpErrorFor : messageExceptionIn;
    return next.handle().pipe(catchError((error: unknown) => throwError(() => exceptionFor(error) ?? error)));
  }
}

/** Answers for what fails outside a handler, as in a guard, and for an `@Sse` route, which gets no interceptor. */
export function httpErrorsFilter(enabled: boolean, adapterHost: HttpAdapterHost): ExceptionFilter {
  @Catch(
    errorsThat((error) => enabled && adapterHost.httpAdapter != null && httpErrorFor(error) !== undefined),
  )
  class HttpErrorsFilter implements ExceptionFilter {
    catch(error: TransferError, host: ArgumentsHost): unknown {
      if (host.getType() === 'http')
        return new BaseExceptionFilter(adapterHost.httpAdapter).catch(httpErrorFor(error), host);
      throw (isHttp(host) ? httpErrorFor(error) : undefined) ?? error;
    }
  }
  return new HttpErrorsFilter();
}

interface Socket {
  readonly readyState?: unknown;
  send(text: string): void;
  emit(event: string, payload: object): void;
}

/** Tells the client of a microservice or a gateway what was wrong with its DTO. */
@Catch(errorsThat(isSendersFault))
export class MessageErrorsFilter implements ExceptionFilter {
  constructor(
    private readonly config: ApplicationConfig,
    private readonly adapterHost: HttpAdapterHost,
  ) {}

  catch(error: TransferError, host: ArgumentsHost): unknown {
    const data = messageFor(error);
    if (host.getType() === 'rpc') {
      const own = this.globalFilterFor(error);
      return own ? own.catch(error, host) : throwError(() => data);
    }
    const client = host.switchToWs().getClient<Socket>();
    const isNative = typeof client.readyState === 'number';
    return isNative
      ? client.send(JSON.stringify({ event: 'exception', data }))
      : client.emit('exception', data);
  }

  /** This filter stands on a handler, but must not come before one that a microservice has for all of them. */
  private globalFilterFor(error: TransferError): ExceptionFilter | undefined {
    if (this.adapterHost.httpAdapter != null) return undefined;
    return this.config.getGlobalFilters().findLast((filter) => {
      const types = metadataOn<Class[]>(CATCHES, filter.constructor) ?? [];
      return types.some((type) => error instanceof type);
    });
  }
}
