import { PrismaPg } from '@prisma/adapter-pg';
import { prismaOrm } from 'nestjs-geda/prisma';
import { ensure, lineChanges, type OrderJson, orderPatch, PAGE, type Shop } from '../shop.js';
import { type Prisma, PrismaClient } from './generated/client/client.js';
import { models } from './generated/geda/models.js';

const SHOWN = {
  id: true,
  version: true,
  note: true,
  customerId: true,
  lines: {
    select: { id: true, productId: true, quantity: true, product: { select: { name: true } } },
    orderBy: { id: 'asc' },
  },
} as const;

function toJson({ lines, ...order }: Prisma.OrderGetPayload<{ select: typeof SHOWN }>): OrderJson {
  return {
    ...order,
    lines: lines.map(({ id, productId, product, quantity }) => ({
      id,
      productId,
      productName: product.name,
      quantity,
    })),
  };
}

export function open(connectionString: string): Promise<Shop> {
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString }) });
  return Promise.resolve({
    orm: prismaOrm(prisma, models),
    Order: models.Order,
    Customer: models.Customer,
    favourites: 'favourites',
    noteIs: (note) => ({ note }),
    close: () => prisma.$disconnect(),

    Sale: models.Sale,

    async sales({ till, leastCents }) {
      const where = { till, cents: { gte: leastCents } };
      const select = { id: true, till: true, cents: true, soldAt: true };
      const items = await prisma.sale.findMany({
        select,
        where,
        orderBy: [{ soldAt: 'asc' }, { id: 'asc' }],
        take: PAGE,
      });
      return { items, total: await prisma.sale.count({ where }) };
    },

    async page(skip) {
      const orders = await prisma.order.findMany({ select: SHOWN, orderBy: { id: 'asc' }, skip, take: PAGE });
      return { items: orders.map(toJson), total: await prisma.order.count() };
    },

    patch(id, sent) {
      const { version, lines, ...fields } = orderPatch.parse(sent);
      return prisma.$transaction(async (tx) => {
        await tx.$queryRaw`SELECT 1 FROM orders WHERE id = ${id} FOR NO KEY UPDATE`;
        await tx.$queryRaw`SELECT 1 FROM lines WHERE "orderId" = ${id} FOR NO KEY UPDATE`;
        const order = await tx.order.findUniqueOrThrow({ where: { id }, include: { lines: true } });
        ensure(order.version === version, 'Stale version');
        const { changed, added, removed, productIds } = lineChanges(order.lines, lines);
        if (fields.customerId !== undefined && fields.customerId !== order.customerId)
          ensure(await tx.customer.count({ where: { id: fields.customerId } }), 'Unknown customer');
        if (productIds.length > 0)
          ensure(
            (await tx.product.count({ where: { id: { in: productIds } } })) === productIds.length,
            'Unknown product',
          );
        if (removed.length > 0) await tx.line.deleteMany({ where: { id: { in: removed } } });
        for (const { id: lineId, ...data } of changed)
          await tx.line.updateMany({ where: { id: lineId }, data });
        if (added.length > 0)
          await tx.line.createMany({ data: added.map((line) => ({ ...line, orderId: id })) });
        return toJson(
          await tx.order.update({ where: { id }, data: { ...fields, version: version + 1 }, select: SHOWN }),
        );
      });
    },
  });
}
