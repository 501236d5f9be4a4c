import { type INestApplication, type NestApplicationOptions, ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import express from 'express';
import { completeOpenApi } from 'nestjs-geda';
import { AppModule } from './app.module.js';
import { refuseOtherEncodings } from './common/encoding.js';

export async function createApp(options: NestApplicationOptions = {}): Promise<INestApplication> {
  const app = await NestFactory.create(AppModule, { ...options, bodyParser: false });
  app.use(express.json({ verify: refuseOtherEncodings }));
  app.useGlobalPipes(new ValidationPipe({ transform: true, stopAtFirstError: true }));
  const api = new DocumentBuilder().setTitle('Orders').build();
  SwaggerModule.setup('docs', app, () => completeOpenApi(app, SwaggerModule.createDocument(app, api)));
  return app;
}
