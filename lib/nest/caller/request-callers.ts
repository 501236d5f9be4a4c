import { AsyncLocalStorage } from 'node:async_hooks';
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { Observable } from 'rxjs';
import { usageErrors } from '../../errors/usage-messages.js';
import { getOrCreate } from '../../reflection/caches.js';
import { describe, isObject } from '../../reflection/values.js';
import type { GedaModuleOptions } from '../module/geda.options.js';
import type { Caller } from '../transferable/value-transfer.js';

/** Runs code as a part of one request. */
export type InRequest = <T>(code: () => T) => T;

/** Asks `perRequest` who is calling, and tells whatever the request then does. */
export class RequestCallers implements NestInterceptor {
  private readonly current = new AsyncLocalStorage<{ readonly caller: Caller | null | undefined }>();
  /** A GraphQL request has many resolvers, and one context. */
  private readonly byGraphQlContext = new WeakMap<object, Promise<InRequest>>();

  constructor(private readonly options: Pick<GedaModuleOptions, 'perCall' | 'perRequest'>) {
    if (typeof options.perRequest !== 'function')
      throw usageErrors.badOption('perRequest', 'a function', describe(options.perRequest));
  }

  /** Outside a request, the application's own `perCall` answers. */
  readonly perCall: NonNullable<GedaModuleOptions['perCall']> = () => {
    const request = this.current.getStore();
    return request ? request.caller : this.options.perCall?.();
  };

  async intercept(context: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    return subscribedIn(await this.enter(context), () => next.handle());
  }

  enter(context: ExecutionContext): Promise<InRequest> {
    const ask = async (): Promise<InRequest> => {
      const request = { caller: await this.options.perRequest?.(context) };
      return (code) => this.current.run(request, code);
    };
    const shared: unknown = context.getType<string>() === 'graphql' && context.getArgByIndex(2);
    return isObject(shared) ? getOrCreate(this.byGraphQlContext, shared, ask) : ask();
  }

  /** For a field resolver, whose request has been asked about by now. */
  entered(graphQlContext: unknown): Promise<InRequest> | undefined {
    return this.byGraphQlContext.get(graphQlContext as object);
  }
}

export function subscribedIn(inRequest: InRequest, source: () => Observable<unknown>): Observable<unknown> {
  return new Observable((subscriber) => inRequest(() => source().subscribe(subscriber)));
}
