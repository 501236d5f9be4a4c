import { type INestApplication, type NestApplicationOptions, ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { AppModule } from './app.module.js';
import { refuseOtherEncodings } from './common/encoding.js';
import { JsonObjectPipe } from './common/json-object.pipe.js';

export async function createApp(options: NestApplicationOptions = {}): Promise<INestApplication> {
  const app = await NestFactory.create<NestExpressApplication>(AppModule, { ...options, bodyParser: false });
  app.useBodyParser('json', { verify: refuseOtherEncodings });
  app.useGlobalPipes(new JsonObjectPipe(), new ValidationPipe({ transform: true, stopAtFirstError: true }));
  const api = new DocumentBuilder()
    .setTitle('Orders')
    .setDescription('The sample app of nestjs-geda')
    .build();
  SwaggerModule.setup('docs', app, () => SwaggerModule.createDocument(app, api));
  return app;
}
