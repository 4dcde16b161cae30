// Exact t-SNE. Principal components keep too little of an embedding's variance to show its clusters.

const PERPLEXITY = 30;
const BISECTIONS = 40;
const STEPS = 300;
const EXAGGERATED_STEPS = 100;
const EXAGGERATION = 12;
/** The share of the work that is done before the descent starts, roughly. */
const PREPARATION = 0.3;

/** @type {(a: number[], b: number[]) => number} */
function squaredDistance(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

/**
 * Turns one point's squared distances into the chances that it picks each other point as its neighbour.
 * @type {(row: Float64Array, self: number, perplexity: number) => void}
 */
function toChances(row, self, perplexity) {
  row[self] = Infinity;
  const nearest = row.reduce((least, each) => Math.min(least, each));
  row[self] = nearest;
  const scale = row.reduce((sum, each) => sum + each - nearest, 0) / row.length || 1;
  const gaps = row.map((each) => (each - nearest) / scale);
  let [low, high, total] = [-20, 40, 0];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    const sharpness = 2 ** middle;
    let weightedGaps = 0;
    total = 0;
    for (let j = 0; j < row.length; j++) {
      row[j] = j === self ? 0 : Math.exp(-sharpness * gaps[j]);
      total += row[j];
      weightedGaps += row[j] * gaps[j];
    }
    const excessEntropy = Math.log(total) + (sharpness * weightedGaps) / total - Math.log(perplexity);
    if (Math.abs(excessEntropy) < 1e-3) break;
    if (excessEntropy > 0) low = middle;
    else high = middle;
  }
  for (let j = 0; j < row.length; j++) row[j] /= total;
}

/**
 * @param {Float64Array} places x and y of each point in turn
 * @param {Float64Array[]} affinities of each point with those before it
 * @param {number} exaggeration
 */
function gradientAt(places, affinities, exaggeration) {
  const pull = new Float64Array(places.length);
  const push = new Float64Array(places.length);
  let total = 0;
  for (let i = 0; i < affinities.length; i++) {
    const row = affinities[i];
    for (let j = 0; j < i; j++) {
      const dx = places[2 * i] - places[2 * j];
      const dy = places[2 * i + 1] - places[2 * j + 1];
      const closeness = 1 / (1 + dx * dx + dy * dy);
      const attraction = row[j] * closeness;
      const repulsion = closeness * closeness;
      total += 2 * closeness;
      pull[2 * i] += attraction * dx;
      pull[2 * i + 1] += attraction * dy;
      pull[2 * j] -= attraction * dx;
      pull[2 * j + 1] -= attraction * dy;
      push[2 * i] += repulsion * dx;
      push[2 * i + 1] += repulsion * dy;
      push[2 * j] -= repulsion * dx;
      push[2 * j + 1] -= repulsion * dy;
    }
  }
  return pull.map((each, k) => 4 * (exaggeration * each - push[k] / total));
}

/**
 * Places points in a plane so that neighbours stay together.
 * @param {number[][]} points
 * @returns {Generator<number, {xs: number[], ys: number[]}>} yields the share that is done
 */
export function* tsne(points) {
  const count = points.length;
  if (count < 3) return { xs: points.map((_, i) => i), ys: points.map(() => 0) };
  const rows = points.map(() => new Float64Array(count));
  for (let i = 0; i < count; i++) {
    for (let j = i + 1; j < count; j++) {
      rows[i][j] = squaredDistance(points[i], points[j]);
      rows[j][i] = rows[i][j];
    }
    toChances(rows[i], i, Math.max(Math.min(PERPLEXITY, (count - 1) / 3), 1.5));
    for (let j = 0; j < i; j++) rows[i][j] = (rows[i][j] + rows[j][i]) / (2 * count);
    yield (PREPARATION * i) / count;
  }

  // A fixed start draws the same picture each time.
  const places = Float64Array.from({ length: 2 * count }, (_, k) => 1e-4 * Math.sin(k * k + 1));
  const velocity = new Float64Array(places.length);
  const gains = new Float64Array(places.length).fill(1);
  for (let step = 0; step < STEPS; step++) {
    const [exaggeration, momentum] = step < EXAGGERATED_STEPS ? [EXAGGERATION, 0.5] : [1, 0.8];
    const rate = count / (4 * exaggeration);
    gradientAt(places, rows, exaggeration).forEach((slope, k) => {
      gains[k] = slope * velocity[k] < 0 ? gains[k] + 0.2 : Math.max(gains[k] * 0.8, 0.01);
      velocity[k] = momentum * velocity[k] - rate * gains[k] * slope;
      places[k] += velocity[k];
    });
    yield PREPARATION + ((1 - PREPARATION) * step) / STEPS;
  }
  return { xs: points.map((_, i) => places[2 * i]), ys: points.map((_, i) => places[2 * i + 1]) };
}
