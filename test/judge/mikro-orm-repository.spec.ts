import { itKeepsTenantsIsolated } from './isolation.js';
import { itIsJudgedByTheRows } from './judge.js';
import { itListsAsInMemory } from './list-property.js';
import { MIKRO_ORM } from './mikro-orm-entities.js';

const PATCH = { call: 'patch' };

itIsJudgedByTheRows("the repository's write on MikroORM is stored right or refused", {
  ...MIKRO_ORM,
  rareCases: {
    'shows the key of a hidden row that an eager relation links to': [2026, 5540, PATCH],
    'cuts the link to a hidden row beside a joined relation': [2026, 11_346, PATCH],
    'writes no reference whose lazy column comes with its fetch': [2026, 10_788, PATCH],
    'writes no loaded row that is fetched again': [2026, 10_792, PATCH],
    'keeps an edit to a row that is then fetched as a reference': [2026, 13_036, PATCH],
    'keeps a new link while it loads what a hook needs': [7, 342],
    'writes no row that it has loaded for a hook': [7, 2452],
    'writes no unlinked row that a hook fetches': [7, 2490],
    'keeps the hidden link of a row that a hook fetches': [7, 3531],
  },
});

itKeepsTenantsIsolated('one tenant on MikroORM learns nothing of another, and changes none of its rows', {
  ...MIKRO_ORM,
  rareCases: { 'keeps a link below a filtered list': [1, 1502], 'keeps an eager one too': [1, 9375] },
});

itListsAsInMemory('a list on MikroORM is what filtering and sorting in memory gives', MIKRO_ORM, {
  'reads the lazy columns of a filtered many-to-many list': [2026, 104],
  'reads the mirror of a foreign key on a row that it meets twice': [2026, 121],
});
