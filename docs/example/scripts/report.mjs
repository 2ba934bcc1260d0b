// Draws the losses of the last training. The run's page shows the picture, and the result as a table.
import fs from 'node:fs';

const losses = JSON.parse(fs.readFileSync('out/losses.json', 'utf8'));
const curve = losses.map((loss, index) => `${10 + (index / losses.length) * 380},${190 - (loss / losses[0]) * 180}`);
fs.writeFileSync(
  'out/loss.svg',
  `<svg xmlns="http://www.w3.org/2000/svg" width="400" height="200">
  <polyline points="${curve.join(' ')}" fill="none" stroke="#3794ff" stroke-width="2" />
</svg>`,
);
console.log('Drew out/loss.svg');

const rows = losses.map((loss, index) => ({ epoch: index + 1, loss })).filter(({ epoch }) => epoch % 5 === 1);
if (process.env.OFFSTAGE_RESULT) fs.writeFileSync(process.env.OFFSTAGE_RESULT, JSON.stringify(rows));
