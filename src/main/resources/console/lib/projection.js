// Principal component analysis of a few points in many dimensions.

const ITERATIONS = 200;

/** @type {(a: number[], b: number[]) => number} */
function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** @param {number[]} vector */
export function normalize(vector) {
  const length = Math.sqrt(dot(vector, vector));
  return length > 0 ? vector.map((value) => value / length) : vector;
}

/**
 * The points' coordinates along the axis of most variance, by power iteration.
 * @param {number[][]} gram the dot products of all pairs of centred points
 */
function strongestAxis(gram) {
  // A fixed start draws the same picture each time.
  let direction = gram.map((_, i) => Math.sin(i * i + 1));
  for (let step = 0; step < ITERATIONS; step++) direction = normalize(gram.map((row) => dot(row, direction)));
  const image = gram.map((row) => dot(row, direction));
  const scale = Math.sqrt(Math.max(dot(direction, image), 0));
  return direction.map((value) => value * scale);
}

/**
 * Projects points on the plane that keeps most of their variance, and says which share that is.
 * @param {number[][]} points
 */
export function project(points) {
  const mean = points[0].map((_, axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const centred = points.map((point) => point.map((value, axis) => value - mean[axis]));
  // There are far fewer points than dimensions, so this is much smaller than the covariance matrix.
  const gram = centred.map((a) => centred.map((b) => dot(a, b)));
  const xs = strongestAxis(gram);
  const ys = strongestAxis(gram.map((row, i) => row.map((value, j) => value - xs[i] * xs[j])));
  const variance = gram.reduce((sum, row, i) => sum + row[i], 0);
  return { xs, ys, varianceKept: variance > 0 ? Math.min((dot(xs, xs) + dot(ys, ys)) / variance, 1) : 1 };
}
