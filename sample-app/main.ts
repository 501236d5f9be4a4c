import { Logger } from '@nestjs/common';
import { createApp } from './create-app.js';

const app = await createApp();
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 3000, process.env.HOST ?? '127.0.0.1');
new Logger('Main').log(`Swagger UI is at ${await app.getUrl()}/docs`);
