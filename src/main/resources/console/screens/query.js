import { getVectors, listVectors } from "../lib/api.js";
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS, Mistake, readPositiveInteger, readVector, warnPast } from "../lib/input.js";
import { stringify } from "../lib/json.js";
import { currentParam, updateParams } from "../lib/router.js";
import { button, iconButton } from "../ui/buttons.js";
import { fill, h } from "../ui/dom.js";
import { field, form, textArea, textInput, toggle, validateAll } from "../ui/fields.js";
import { filterEditor } from "../ui/filter-editor.js";
import { emptyState, loader } from "../ui/states.js";
import { openCode } from "./query-code.js";
import { queryResults } from "./query-results.js";
import { wordsControl } from "./query-words.js";
import { openVector } from "./vector-details.js";

/** @import { Query, Row } from "../lib/api.js" */

const SAMPLE_SIZE = 20;

/** @param {Row} row */
const spellData = ({ data = [] }) => data.map((number) => number.text).join(", ");

/** The query's controls, filled in from the address. @param {import("./index.js").TabContext} context */
function queryControls(context) {
  const { index } = context;
  const words = wordsControl(context);
  /** @param {string} text */
  function readOptionalVector(text) {
    if (text.trim() || !words.isOffered) return readVector(text, index);
    if (!words.queryTexts()) throw new Mistake(t("query.nothingToFind"));
    return undefined;
  }
  // Spaces take less room in an address than commas.
  const linkedVector = currentParam("vector")?.replace(/(\d) /g, "$1, ");
  const vector = field({
    label: t("query.vector"),
    hint: t(words.isOffered ? "query.hybridHint" : "query.vectorHint", { count: index.dimension }),
    control: textArea(linkedVector, { class: "code", rows: 2, placeholder: "0.1, 0.2, 0.3" }),
    check: (text) => void readOptionalVector(text),
  });
  words.field.control.addEventListener("input", vector.recheck);
  const topK = field({
    label: t("query.topK"),
    control: textInput(currentParam("topK") ?? "10", { inputmode: "numeric" }),
    check: (text) => warnPast(readPositiveInteger(text), DEFAULT_LIMITS.topK),
  });
  const distance = toggle(t("query.returnDistance"), currentParam("distance") !== "off");
  const metadata = toggle(t("query.returnMetadata"), currentParam("metadata") !== "off");
  const filter = filterEditor(index, currentParam("filter") ?? "");
  return {
    words,
    vector,
    topK,
    distance,
    metadata,
    filter,
    fields: () => [...(words.isOffered ? [words.field] : []), vector, ...filter.fields(), topK],
    /** @returns {Query} */
    read: () => ({
      vector: readOptionalVector(vector.control.value),
      queryTexts: words.queryTexts(),
      topK: readPositiveInteger(topK.control.value),
      filter: filter.filter(),
      returnDistance: distance.control.checked,
      returnMetadata: metadata.control.checked,
    }),
  };
}

/** All of a query but its vector and words, as parameters of the address. @param {Query} query */
const optionParams = ({ topK, filter, returnDistance, returnMetadata }) => ({
  topK: String(topK),
  filter: filter && stringify(filter),
  distance: returnDistance ? undefined : "off",
  metadata: returnMetadata ? undefined : "off",
});

/** @param {import("./index.js").TabContext} context */
export function queryTab(context) {
  const { index } = context;
  const controls = queryControls(context);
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
    const source = { like: likeKey, vector: likeKey ? undefined : query.vector?.join(" ") };
    updateParams({ ...source, ...controls.words.params(), ...optionParams(query) }, { push: true });
    await load(results);
    if (region.getBoundingClientRect().top > innerHeight * 0.75) region.scrollIntoView();
  }

  const showCode = () => validateAll(controls.fields()) && openCode(index, controls.read());
  const { words, vector, filter, topK, distance, metadata } = controls;
  // A long vector is tiresome to delete by hand, and a search by words alone needs it gone.
  const clearVector = iconButton(t("query.clearVector"), "close", () => {
    vector.control.value = "";
    likeKey = undefined;
    words.field.control.focus();
  });
  if (words.isOffered) vector.element.append(clearVector);
  const panel = form(
    { class: "card padded stack query-form", fields: controls.fields, submit },
    words.element,
    vector.element,
    words.setUpLink,
    filter.element,
    h("div", { class: "query-options" }, topK.element, h("div", {}, distance.element, metadata.element)),
    h(
      "div",
      { class: "row" },
      button(t("query.run"), { kind: "primary", icon: "query" }),
      button(t("code.title"), { icon: "code" }, showCode),
    ),
  );

  const idle = words.isOffered
    ? emptyState("query", t("query.idleWords"), t("query.idleWordsText"))
    : emptyState("query", t("query.idle"), t("query.idleText"));
  const linked = ["like", "vector", "words"].some(currentParam);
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
