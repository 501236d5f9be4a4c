import { type INestApplication, type NestApplicationOptions, ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import express from 'express';
import { AppModule } from './app.module.js';
import { refuseOtherEncodings } from './common/encoding.js';
import { JsonObjectPipe } from './common/json-object.pipe.js';

export async function createApp(options: NestApplicationOptions = {}): Promise<INestApplication> {
  const app = await NestFactory.create(AppModule, { ...options, bodyParser: false });
  app.use(express.json({ verify: refuseOtherEncodings }));
  app.useGlobalPipes(new JsonObjectPipe(), new ValidationPipe({ transform: true, stopAtFirstError: true }));
  const api = new DocumentBuilder()
    .setTitle('Orders')
    .setDescription('The sample app of nestjs-geda')
    .build();
  SwaggerModule.setup('docs', app, () => SwaggerModule.createDocument(app, api));
  return app;
}
