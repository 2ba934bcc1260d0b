// Makes noisy points on a line, for train.mjs to fit.
import fs from 'node:fs';

const points = Array.from({ length: 500 }, () => {
  const x = Math.random() * 4 - 2;
  return { x, y: 3 * x + 1 + (Math.random() - 0.5) };
});

fs.mkdirSync('out', { recursive: true });
fs.writeFileSync('out/points.json', JSON.stringify(points));
console.log(`Saved ${points.length} points in out/points.json`);
