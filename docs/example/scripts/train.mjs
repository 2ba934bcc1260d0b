// Fits a line, slowly enough to reload the window meanwhile. The argument is the number of epochs.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

if (!fs.existsSync('out/points.json')) await import('./fetch.mjs');
const points = JSON.parse(fs.readFileSync('out/points.json', 'utf8'));
const epochs = Number(process.argv[2] ?? 40);
const { OFFSTAGE_PROGRESS, OFFSTAGE_RESULT } = process.env;

const mean = (of) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
const error = ({ x, y }) => slope * x + intercept - y;
const paint = (colour, text) => `\x1b[${colour}m${text}\x1b[0m`;
let [slope, intercept] = [0, 0];
const losses = [];

console.log(paint(1, `Fitting a line to ${points.length} points`));
for (let epoch = 1; epoch <= epochs; epoch++) {
  [slope, intercept] = [slope - 0.1 * mean((point) => error(point) * point.x), intercept - 0.1 * mean(error)];
  const loss = mean((point) => error(point) ** 2);
  losses.push(loss);
  const count = `${String(epoch).padStart(String(epochs).length)}/${epochs}`;
  console.log(`${paint(36, `epoch ${count}`)}  loss ${paint(loss < 1 ? 32 : 33, loss.toFixed(4).padStart(7))}`);
  if (OFFSTAGE_PROGRESS) fs.appendFileSync(OFFSTAGE_PROGRESS, `${epoch / epochs} epoch ${epoch}\n`);
  await sleep(1000);
}

fs.writeFileSync('out/losses.json', JSON.stringify(losses));
if (OFFSTAGE_RESULT) fs.writeFileSync(OFFSTAGE_RESULT, JSON.stringify({ slope, intercept, loss: losses.at(-1) }));
