import { getVectors, queryVectors, vectorOf } from "../lib/api.js";
import { excerpt, formatDistance, formatMillis, formatPercent, formatScore } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { missedRows } from "../lib/recall.js";
import { button, whileBusy } from "../ui/buttons.js";
import { h, userText } from "../ui/dom.js";
import { plot } from "../ui/plot.js";
import { emptyState, loader, notice } from "../ui/states.js";
import { table } from "../ui/tables.js";
import { havePassages, keyButton, metadataPreview, passageCell, similarLink } from "../ui/vector-cells.js";
import { openDownloadHits } from "./download.js";

/** @import { Index, Query, Row } from "../lib/api.js" */
/** @import { Child } from "../ui/dom.js" */

/**
 * @typedef {object} Search
 * @property {Index} index
 * @property {Query} query
 * @property {string} [likeKey] the stored vector that the query came from
 * @property {import("../lib/router.js").Params} linkParams what "find similar" carries over
 * @property {(key: string) => void} open
 * @property {AbortSignal} signal
 */

const MOST_PLOTTED = 100;

/** What put a hit in its place, the deciding score first. @type {(hit: Row, query: Query) => HTMLElement} */
function scoreList({ scores = {} }, { returnDistance, queryTexts = [] }) {
  const { fused, vectorDistance, bm25Scores = [] } = scores;
  /** @type {(name: Child, value: number | undefined, format: (value: number) => string, look?: string) => Child} */
  const line = (name, value, format, look) =>
    value !== undefined && h("div", { class: look }, h("dt", {}, name), h("dd", { title: value }, format(value)));
  const total = bm25Scores.length > 0 ? bm25Scores.reduce((sum, { score }) => sum + score, 0) : undefined;
  const byField = queryTexts.length > 1 ? bm25Scores : [];
  return h(
    "dl",
    { class: "scores" },
    line(t("score.fused"), fused, formatDistance),
    returnDistance && line(t("query.distance"), vectorDistance, formatDistance),
    line("BM25", total, formatScore),
    byField.map(({ metadataKey, score }) => line(userText(excerpt(metadataKey)), score, formatScore, "part")),
  );
}

/** @type {(search: Search, hits: Row[]) => HTMLElement} */
function hitTable({ index, query, linkParams, open }, hits) {
  const distance = (/** @type {Row} */ { distance = 0 }) => h("span", { title: distance }, formatDistance(distance));
  const asPassages = havePassages(hits);
  const element = table(
    t("query.results"),
    [
      { title: "#", class: "lead", cell: (_, position) => h("span", { class: "rank" }, String(position + 1)) },
      asPassages
        ? { title: t("passage.title"), class: "wide", cell: (hit) => passageCell(hit, open) }
        : { title: t("vector.key"), class: "main", cell: ({ key }) => keyButton(key, open) },
      query.queryTexts
        ? { title: t("score.title"), class: "ranking", cell: (hit) => scoreList(hit, query) }
        : query.returnDistance && { title: t("query.distance"), class: "fact number", cell: distance },
      query.returnMetadata && !asPassages && { title: t("vector.metadata"), class: "wide", cell: metadataPreview },
      { title: t("list.actions"), class: "actions", cell: ({ key }) => similarLink(index, key, linkParams) },
    ],
    hits,
  );
  for (const row of element.tBodies[0].rows) row.dataset.rank = String(row.sectionRowIndex + 1);
  return element;
}

/** A query returns no vector data, so the plot fetches it. @type {(search: Search, hits: Row[]) => HTMLElement} */
function plotRegion({ index, query, open, signal: lifetime }, hits) {
  const region = h("div", { class: "plot-region" });
  const load = loader(region, lifetime);
  load(async (signal) => {
    const keys = hits.slice(0, MOST_PLOTTED).map((hit) => hit.key);
    const points = (await getVectors(index, keys, signal)).map((row) => ({
      key: row.key,
      rank: keys.indexOf(row.key) + 1,
      vector: vectorOf(row),
    }));
    if (points.length === 0) return undefined;
    return plot({ query: query.vector, hits: points, metric: index.metric, open });
  });
  return region;
}

/** @type {(search: Search, shown: Row[], signal: AbortSignal) => Promise<HTMLElement>} */
async function checkRecall({ index, query, open }, shown, signal) {
  const bare = { ...query, returnDistance: true, returnMetadata: false };
  // Ties can only be told by distance.
  const hits = query.returnDistance ? shown : (await queryVectors(index, bare, signal)).hits;
  const { hits: exact, millis } = await queryVectors(index, { ...bare, exact: true }, signal);
  const missed = missedRows(hits, exact);
  const found = exact.length - missed.length;
  const missedKeys = missed.map(({ key }) => h("li", {}, keyButton(key, open)));
  return notice(
    missed.length === 0 ? "success" : "warning",
    t("recall.title", { percent: formatPercent(exact.length > 0 ? found / exact.length : 1) }),
    h("p", {}, t("recall.text", { found, total: exact.length, time: formatMillis(millis) })),
    missed.length > 0 && h("div", { class: "row" }, t("recall.missed"), h("ul", { class: "chips" }, missedKeys)),
  );
}

/** Pointing at a row marks its dot, and the other way round. @param {HTMLElement} container */
function linkHighlights(container) {
  const highlight = (/** @type {EventTarget | null} */ target) => {
    const rank = target instanceof Element && target.closest("[data-rank]")?.getAttribute("data-rank");
    for (const each of container.querySelectorAll("[data-rank]")) {
      each.classList.toggle("highlighted", each.getAttribute("data-rank") === rank);
    }
  };
  container.addEventListener("pointerover", (event) => highlight(event.target));
  container.addEventListener("focusin", (event) => highlight(event.target));
  container.addEventListener("pointerleave", () => highlight(null));
  return container;
}

/** Runs a query and draws its answer. @param {Search} search */
export async function queryResults(search) {
  const { index, query, likeKey, signal } = search;
  const { hits, millis } = await queryVectors(index, query, signal);
  if (hits.length === 0) {
    const withVector = query.filter ? "filter.noMatchText" : "browse.emptyText";
    const wordsAlone = query.filter ? "query.noWordsFiltered" : "query.noWords";
    return emptyState("filter", t("query.noHits"), t(query.vector ? withVector : wordsAlone));
  }
  const recall = h("div", { class: "recall" });
  const loadRecall = loader(recall, signal);
  const check = button(t("recall.action"), { icon: "check" }, () =>
    whileBusy(check, () => loadRecall((current) => checkRecall(search, hits, current))),
  );
  const count = hits.length;
  const title =
    likeKey === undefined || query.queryTexts
      ? t("query.hits", { count })
      : t("query.hitsLike", { count, key: excerpt(likeKey) });
  const time = h(
    "span",
    { class: "muted", title: t("query.timeHint") },
    t("query.time", { time: formatMillis(millis) }),
  );
  const download = button(t("download.action"), { icon: "download" }, () => openDownloadHits(index, hits));
  return [
    h(
      "div",
      { class: "toolbar" },
      h("div", { class: "row", role: "status" }, h("h2", {}, title), time),
      h("div", { class: "row" }, !query.queryTexts && check, download),
    ),
    recall,
    linkHighlights(h("div", { class: "hits" }, h("div", {}, hitTable(search, hits)), plotRegion(search, hits))),
  ];
}
