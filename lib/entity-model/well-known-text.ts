const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const POSITIONS = /\(([^()a-df-z]+)\)/gi;
const POSITION = new RegExp(`^${NUMBER}\\s+${NUMBER}$`, 'i');

/** With each list of positions as one letter: `p` for a single one, `r` for a closed ring, and `l` for any other. */
const GEOMETRY =
  /POINTp|LINESTRING[lr]|POLYGON\(r(,r)*\)|MULTIPOINT([plr]|\(p(,p)*\))|MULTILINESTRING\([lr](,[lr])*\)|MULTIPOLYGON\(\(r(,r)*\)(,\(r(,r)*\))*\)/g;

/** Whether a text spells a geometry. MariaDB stores null for one that does not. */
export function isWellKnownText(text: string): boolean {
  const outline = text.toUpperCase().replace(POSITIONS, (_, list: string) => letterFor(list));
  const members = outline.replace(/\s/g, '').replace(GEOMETRY, 'g');
  return /^(g|GEOMETRYCOLLECTION(EMPTY|\((g(,g)*)?\)))$/.test(members);
}

function letterFor(list: string): string {
  const positions = list.split(',').map((it) => it.trim());
  if (!positions.every((it) => POSITION.test(it))) return '?';
  const [first, last] = [positions[0], positions[positions.length - 1]].map((it) =>
    it.split(/\s+/).map(Number).join(),
  );
  return positions.length === 1 ? 'p' : first === last ? 'r' : 'l';
}
