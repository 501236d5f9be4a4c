import type { Timing } from './timing.js';

const LEFT = 150;
const PER_DECADE = 150;
const ROW = 22;

/** Bars of each contestant's time against hand-written code, on a logarithmic scale that starts at a half. */
export function chart(results: ReadonlyMap<string, readonly Timing[]>): string {
  const shapes: string[] = [];
  let y = 24;
  const label = (x: number, text: string, style = ''): void =>
    void shapes.push(`<text x="${x}" y="${y}" ${style}>${text}</text>`);
  label(10, 'Time relative to hand-written code (logarithmic scale; shorter is faster)', 'font-size="15"');

  for (const [title, timings] of results) {
    y += ROW * 1.5;
    label(10, title, 'font-weight="bold"');
    for (const { name, ratio } of timings) {
      y += ROW;
      const width = Math.max(2, Math.round(PER_DECADE * Math.log10(ratio * 2)));
      const fill = name === 'nestjs-geda' ? '#0b6e4f' : name === 'interpreted' ? '#7fb8a4' : '#9aa0a6';
      shapes.push(`<rect x="${LEFT}" y="${y - 13}" width="${width}" height="16" fill="${fill}"/>`);
      label(LEFT - 8, name, 'text-anchor="end"');
      label(LEFT + width + 6, formatRatio(ratio));
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="640" height="${y + 16}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...shapes,
    '</svg>\n',
  ].join('\n');
}

export function formatRatio(ratio: number): string {
  return `${ratio.toFixed(ratio < 10 ? 2 : 0)} ×`;
}
