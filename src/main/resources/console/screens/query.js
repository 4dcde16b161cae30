import { getVectors, listVectors } from "../lib/api.js";
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS, Mistake, readPositiveInteger, readVector, warnPast } from "../lib/input.js";
import { stringify } from "../lib/json.js";
import { currentParam, updateParams } from "../lib/router.js";
import { button } from "../ui/buttons.js";
import { fill, h } from "../ui/dom.js";
import { field, form, textArea, textInput, toggle, validateAll } from "../ui/fields.js";
import { filterEditor } from "../ui/filter-editor.js";
import { emptyState, loader } from "../ui/states.js";
import { openCode } from "./query-code.js";
import { queryResults } from "./query-results.js";
import { openVector } from "./vector-details.js";

/** @import { Query, Row } from "../lib/api.js" */

const SAMPLE_SIZE = 20;

/** @param {Row} row */
const spellData = ({ data = [] }) => data.map((number) => number.text).join(", ");

/** The query's controls, filled in from the address. @param {import("../lib/api.js").Index} index */
function queryControls(index) {
  // Spaces take less room in an address than commas.
  const linkedVector = currentParam("vector")?.replace(/(\d) /g, "$1, ");
  const vector = field({
    label: t("query.vector"),
    hint: t("query.vectorHint", { count: index.dimension }),
    control: textArea(linkedVector, { class: "code", rows: 2, placeholder: "0.1, 0.2, 0.3" }),
    check: (text) => void readVector(text, index),
  });
  const topK = field({
    label: t("query.topK"),
    control: textInput(currentParam("topK") ?? "10", { inputmode: "numeric" }),
    check: (text) => warnPast(readPositiveInteger(text), DEFAULT_LIMITS.topK),
  });
  const distance = toggle(t("query.returnDistance"), currentParam("distance") !== "off");
  const metadata = toggle(t("query.returnMetadata"), currentParam("metadata") !== "off");
  const filter = filterEditor(index, currentParam("filter") ?? "");
  return {
    vector,
    topK,
    distance,
    metadata,
    filter,
    fields: () => [vector, ...filter.fields(), topK],
    /** @returns {Query} */
    read: () => ({
      vector: readVector(vector.control.value, index),
      topK: readPositiveInteger(topK.control.value),
      filter: filter.filter(),
      returnDistance: distance.control.checked,
      returnMetadata: metadata.control.checked,
    }),
  };
}

/** All of a query but its vector, as parameters of the address. @param {Query} query */
const optionParams = ({ topK, filter, returnDistance, returnMetadata }) => ({
  topK: String(topK),
  filter: filter && stringify(filter),
  distance: returnDistance ? undefined : "off",
  metadata: returnMetadata ? undefined : "off",
});

/** @param {import("./index.js").TabContext} context */
export function queryTab(context) {
  const { index } = context;
  const controls = queryControls(index);
  const region = h("section", { class: "card results", "aria-label": t("query.results") });
  const load = loader(region, context.signal);
  /** The stored vector in the form, until it is edited. Its key makes a far shorter link than its numbers. */
  let likeKey = currentParam("like");
  controls.vector.control.addEventListener("input", () => {
    likeKey = undefined;
  });

  /** @param {string} key */
  const open = (key) =>
    openVector(context, key, () => {
      context.refreshFigures();
      if (key === likeKey) likeKey = undefined;
      panel.requestSubmit();
    });

  /** @param {AbortSignal} signal */
  function results(signal) {
    const query = controls.read();
    return queryResults({ index, query, likeKey, linkParams: optionParams(query), open, signal });
  }

  async function submit() {
    const query = controls.read();
    const source = { like: likeKey, vector: likeKey ? undefined : query.vector.join(" ") };
    updateParams({ ...source, ...optionParams(query) }, { push: true });
    await load(results);
    if (region.getBoundingClientRect().top > innerHeight * 0.75) region.scrollIntoView();
  }

  const showCode = () => validateAll(controls.fields()) && openCode(index, controls.read());
  const { vector, filter, topK, distance, metadata } = controls;
  const panel = form(
    { class: "card padded stack query-form", fields: controls.fields, submit },
    vector.element,
    filter.element,
    h("div", { class: "query-options" }, topK.element, h("div", {}, distance.element, metadata.element)),
    h(
      "div",
      { class: "row" },
      button(t("query.run"), { kind: "primary", icon: "query" }),
      button(t("code.title"), { icon: "code" }, showCode),
    ),
  );

  const idle = emptyState("query", t("query.idle"), t("query.idleText"));
  const linked = likeKey !== undefined || currentParam("vector") !== undefined;
  if (!linked) fill(region, idle);
  else {
    load(async (signal) => {
      if (likeKey !== undefined) {
        const [row] = await getVectors(index, [likeKey], signal);
        if (!row) throw new Mistake(t("vector.notFound", { key: excerpt(likeKey) }));
        vector.control.value = spellData(row);
      }
      return validateAll(controls.fields()) ? results(signal) : idle;
    });
  }
  const linkedKey = currentParam("key");
  if (linkedKey) open(linkedKey);

  // A few stored vectors supply field suggestions and a first query. A key that may not list them does without.
  listVectors(index, { maxResults: SAMPLE_SIZE, returnData: !linked }, context.signal).then(
    ({ rows }) => {
      filter.learn(rows);
      if (linked || rows.length === 0) return;
      const trySample = () => {
        const row = rows[Math.floor(Math.random() * rows.length)];
        likeKey = row.key;
        vector.control.value = spellData(row);
        panel.requestSubmit();
      };
      idle.append(button(t("query.trySample"), { icon: "similar" }, trySample));
    },
    () => undefined,
  );
  return h("div", { class: "query-layout" }, panel, region);
}
