// The query and its hits, flattened to two dimensions.
import { formatPercent } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { normalize, project } from "../lib/projection.js";
import { h, svg } from "./dom.js";

const WIDTH = 340;
const HEIGHT = 300;
const MARGIN = 24;
const NUMBERED_HITS = 10;

/**
 * Fits coordinates in the picture, with one scale for both axes so that distances stay comparable.
 * @type {(xs: number[], ys: number[], width: number, height: number) => {x: number, y: number}[]}
 */
export function fit(xs, ys, width, height) {
  const span = (/** @type {number[]} */ values) => Math.max(...values) - Math.min(...values);
  const middle = (/** @type {number[]} */ values) => (Math.max(...values) + Math.min(...values)) / 2;
  const unit = Math.max(span(xs) / (width - 2 * MARGIN), span(ys) / (height - 2 * MARGIN)) || 1;
  const [middleX, middleY] = [middle(xs), middle(ys)];
  return xs.map((x, i) => ({ x: width / 2 + (x - middleX) / unit, y: height / 2 - (ys[i] - middleY) / unit }));
}

/**
 * @param {object} options
 * @param {number[]} [options.query] a search by words has none
 * @param {{rank: number, key: string, vector: number[]}[]} options.hits
 * @param {string} options.metric
 * @param {(key: string) => void} options.open
 */
export function plot({ query, hits, metric, open }) {
  const vectors = [...(query ? [query] : []), ...hits.map((hit) => hit.vector)];
  // Cosine distance ignores length, so the picture must too.
  const { xs, ys, varianceKept } = project(metric === "cosine" ? vectors.map(normalize) : vectors);
  const places = fit(xs, ys, WIDTH, HEIGHT);
  const origin = query && places.shift();
  const spokes = origin && places.map(({ x, y }) => svg("line", { x1: origin.x, y1: origin.y, x2: x, y2: y }));
  const dots = hits.map(({ rank, key }, i) => {
    const numbered = rank <= NUMBERED_HITS;
    const transform = `translate(${places[i].x} ${places[i].y})`;
    return svg(
      "g",
      { class: "hit", "data-rank": rank, transform, onclick: () => open(key) },
      svg("title", {}, `${rank}. ${key}`),
      svg("circle", { r: numbered ? 9.5 : 4.5 }),
      numbered && svg("text", {}, String(rank)),
    );
  });
  // Large enough to show around a hit at the same place, as the first of "find similar" is.
  const marker =
    origin &&
    svg("path", { class: "origin", d: "M0-16 16 0 0 16-16 0z", transform: `translate(${origin.x} ${origin.y})` });
  const picture = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": t("plot.label") };
  return h(
    "figure",
    { class: "plot" },
    svg("svg", picture, spokes, marker, dots.reverse()),
    h(
      "figcaption",
      {},
      origin && h("span", { class: "legend query" }, t("plot.query")),
      h("span", { class: "legend" }, t("plot.hits", { count: hits.length })),
      h("p", {}, t("plot.caption", { percent: formatPercent(varianceKept) })),
    ),
  );
}
