import { createIndex, deleteIndex } from "../lib/api.js";
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS, Mistake, readPositiveInteger, splitList, warnPast } from "../lib/input.js";
import { go, indexLink } from "../lib/router.js";
import { button, toast } from "../ui/buttons.js";
import { confirmDelete, openFormDialog } from "../ui/dialogs.js";
import { field, select, textInput } from "../ui/fields.js";
import { languageField, MOST_TEXT_KEYS } from "./text-keys.js";

/** @import { IndexName } from "../lib/api.js" */

const NEW_INDEX = /^[A-Za-z][A-Za-z0-9]{0,62}$/;
const NON_FILTERABLE_KEY = /^[A-Za-z_]\w*$/;

/** @param {string} text */
function readNonFilterableKeys(text) {
  const keys = [...new Set(splitList(text))];
  const wrong = keys.find((key) => !NON_FILTERABLE_KEY.test(key));
  if (wrong) throw new Mistake(t("indexes.badNonFilterable", { name: excerpt(wrong) }));
  return keys;
}

/** @param {string} text */
function readTextKeys(text) {
  const keys = [...new Set(splitList(text))];
  if (keys.length > MOST_TEXT_KEYS) throw new Mistake(t("text.tooMany", { limit: MOST_TEXT_KEYS }));
  return keys;
}

/** @param {string} bucket */
export function openCreateIndex(bucket) {
  const name = field({
    label: t("list.name"),
    hint: t("indexes.nameRule"),
    control: textInput(),
    check(text) {
      if (!NEW_INDEX.test(text.trim())) throw new Mistake(t("indexes.nameRule"));
    },
  });
  const dimension = field({
    label: t("index.dimension"),
    hint: t("indexes.dimensionHint"),
    control: textInput("", { inputmode: "numeric" }),
    check: (text) => warnPast(readPositiveInteger(text), DEFAULT_LIMITS.dimension),
  });
  const metric = field({
    label: t("index.metric"),
    hint: t("indexes.metricHint"),
    control: select(
      [
        ["cosine", t("metric.cosine")],
        ["euclidean", t("metric.euclidean")],
      ],
      "cosine",
    ),
  });
  const nonFilterable = field({
    label: t("index.nonFilterable"),
    hint: t("indexes.nonFilterableHint"),
    control: textInput(),
    check: (text) => warnPast(readNonFilterableKeys(text).length, DEFAULT_LIMITS.nonFilterableKeys),
  });
  const textKeys = field({
    label: t("indexes.textKeys"),
    hint: t("indexes.textKeysHint"),
    control: textInput(),
    check: (text) => void readTextKeys(text),
  });
  const language = languageField();
  language.element.hidden = true;
  textKeys.control.addEventListener("input", () => {
    language.element.hidden = !textKeys.control.value.trim();
  });
  const chosen = () => ({
    bucket,
    name: name.control.value.trim(),
    dimension: readPositiveInteger(dimension.control.value),
    metric: metric.control.value,
    nonFilterableKeys: readNonFilterableKeys(nonFilterable.control.value),
    textKeys: readTextKeys(textKeys.control.value).map((metadataKey) => ({
      metadataKey,
      language: language.control.value || undefined,
    })),
  });
  openFormDialog({
    title: t("indexes.create"),
    fields: [name, dimension, metric, nonFilterable, textKeys, language],
    action: button(t("action.create"), { kind: "primary" }),
    submit: () => createIndex(chosen()),
    done() {
      toast(t("done.created", { name: chosen().name }));
      go(indexLink(chosen()));
    },
  });
}

/** @type {(index: IndexName, done: () => void) => void} */
export function openDeleteIndex(index, done) {
  confirmDelete({
    title: t("indexes.deleteTitle", { name: index.name }),
    consequence: t("indexes.deleteText"),
    nameToType: index.name,
    submit: () => deleteIndex(index),
    done() {
      toast(t("done.deleted", { name: index.name }));
      done();
    },
  });
}
