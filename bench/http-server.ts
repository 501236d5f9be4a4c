import { ClassSerializerInterceptor, Controller, Get, Module, UseInterceptors } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GedaModule, Transferable } from 'nestjs-geda';
import { toOrderDto } from './hand-written.js';
import { OrderDto, orderNumber } from './model.js';

const orders = Array.from({ length: 50 }, (_, id) => orderNumber(id));

@Controller()
class HandWritten {
  @Get()
  list(): object {
    return orders.map(toOrderDto);
  }
}

@Controller()
class Transferring {
  @Get()
  @Transferable({ returns: OrderDto })
  list(): object {
    return orders;
  }
}

@Controller()
class Serializing {
  @Get()
  @UseInterceptors(ClassSerializerInterceptor)
  list(): object {
    return orders;
  }
}

// An application each, so that only one pays for GedaModule's global interceptor.
const applications = {
  'hand-written': { controllers: [HandWritten] },
  'nestjs-geda': { controllers: [Transferring], imports: [GedaModule.forRoot()] },
  ClassSerializerInterceptor: { controllers: [Serializing] },
};

const urls: Record<string, string> = {};
for (const [name, metadata] of Object.entries(applications)) {
  @Module(metadata)
  class ListModule {}
  const app = await NestFactory.create(ListModule, { logger: false });
  await app.listen(0, '127.0.0.1');
  urls[name] = await app.getUrl();
}
process.on('disconnect', () => process.exit());
process.send?.(urls);
