// The form for one vector. It writes what is typed straight into a draft.
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS, Mistake, readList, readScalar, readVector, utf8Length, warnPast } from "../lib/input.js";
import { button, iconButton } from "../ui/buttons.js";
import { h } from "../ui/dom.js";
import { field, select, textArea, textInput } from "../ui/fields.js";

/** @import { Index } from "../lib/api.js" */
/** @import { Control } from "../ui/fields.js" */

const TYPES = /** @type {const} */ (["text", "number", "boolean", "list"]);

/** @typedef {{name: string, type: typeof TYPES[number], value: string}} FieldDraft */
/** @typedef {{key: string, vector: string, metadata: FieldDraft[]}} Draft */

/** @param {FieldDraft} draft */
const readValue = ({ type, value }) => (type === "list" ? readList(value, "text") : readScalar(value, type));

/** @param {FieldDraft} draft */
const isFilled = ({ name, value }) => name !== "" || value !== "";

/** @param {Draft} draft */
export const isBlank = ({ key, vector, metadata }) => !key && !vector.trim() && metadata.every(({ value }) => !value);

/**
 * What to send for a draft whose fields are valid.
 * @param {Draft} draft
 * @param {Index} index
 */
export function toVector({ key, vector, metadata }, index) {
  const fields = new Map(metadata.filter(isFilled).map((each) => [each.name, readValue(each)]));
  return { key, vector: readVector(vector, index), metadata: fields.size > 0 ? fields : undefined };
}

/**
 * @template {Control} C
 * @template {object} T
 * @param {C} control
 * @param {T} draft
 * @param {keyof T} property
 */
function bound(control, draft, property) {
  control.addEventListener("input", () => Object.assign(draft, { [property]: control.value }));
  return control;
}

/**
 * @param {FieldDraft} draft
 * @param {{index: Index, siblings: FieldDraft[], remove: () => void}} context
 */
function metadataRow(draft, { index, siblings, remove }) {
  const name = field({
    label: t("value.field"),
    hideLabel: true,
    control: bound(textInput(draft.name, { placeholder: t("value.field") }), draft, "name"),
    check(text) {
      if (!isFilled(draft)) return undefined;
      if (!text) throw new Mistake(t("value.fieldMissing"));
      if (siblings.find((each) => each.name === text) !== draft) throw new Mistake(t("insert.fieldRepeated"));
      return warnPast(siblings.filter(isFilled).indexOf(draft) + 1, DEFAULT_LIMITS.metadataFields);
    },
  });
  const value = field({
    label: t("value.value"),
    hideLabel: true,
    control: bound(textArea(draft.value), draft, "value"),
    check(text) {
      if (!isFilled(draft)) return undefined;
      if (!text) throw new Mistake(t("insert.valueMissing"));
      readValue(draft);
      const bytes = utf8Length(text);
      if (index.nonFilterableKeys.includes(draft.name)) return warnPast(bytes, DEFAULT_LIMITS.metadataBytes);
      const limit = DEFAULT_LIMITS.filterableFieldBytes;
      return bytes > limit ? t("insert.filterableTooLong", { found: bytes, limit }) : undefined;
    },
  });
  const options = TYPES.map((each) => /** @type {[string, string]} */ ([each, t(`type.${each}`)]));
  const type = bound(select(options, draft.type, { "aria-label": t("value.type") }), draft, "type");
  function adapt() {
    const examples = { text: t("value.value"), number: "1.50", boolean: "true / false", list: t("value.listExample") };
    value.control.setAttribute("placeholder", examples[draft.type]);
    value.recheck();
  }
  type.addEventListener("change", adapt);
  adapt();
  const removeButton = iconButton(t("insert.removeField"), "close", remove);
  return { element: h("div", { class: "metadata-row" }, name.element, type, value.element, removeButton), name, value };
}

/**
 * @param {Draft} draft
 * @param {{index: Index, drafts: Draft[], remove: () => void}} context
 */
export function entryForm(draft, { index, drafts, remove }) {
  const key = field({
    label: t("vector.key"),
    control: bound(textInput(draft.key), draft, "key"),
    check(text) {
      if (!text) throw new Mistake(t("value.required"));
      const first = drafts.findIndex((each) => each.key === text);
      if (first < drafts.indexOf(draft)) throw new Mistake(t("insert.keyRepeated", { number: first + 1 }));
      return text === text.trim() ? warnPast([...text].length, DEFAULT_LIMITS.keyCharacters) : t("insert.keySpaces");
    },
  });
  const vector = field({
    label: t("vector.dataCount", { count: index.dimension }),
    control: bound(textArea(draft.vector, { class: "code", placeholder: "0.1, 0.2, 0.3" }), draft, "vector"),
    check: (text) => void readVector(text, index),
  });

  /** @type {Set<ReturnType<typeof metadataRow>>} */
  const rows = new Set();
  const list = h("div", { class: "conditions" });

  /** @param {FieldDraft} fieldDraft */
  function addRow(fieldDraft) {
    const removeRow = () => {
      draft.metadata.splice(draft.metadata.indexOf(fieldDraft), 1);
      rows.delete(row);
      row.element.remove();
      for (const each of rows) each.name.recheck();
      add.focus();
    };
    const row = metadataRow(fieldDraft, { index, siblings: draft.metadata, remove: removeRow });
    rows.add(row);
    list.append(row.element);
    return row;
  }
  const add = button(t("insert.addField"), { kind: "quiet", icon: "insert" }, () => {
    /** @type {FieldDraft} */
    const fieldDraft = { name: "", type: "text", value: "" };
    draft.metadata.push(fieldDraft);
    addRow(fieldDraft).name.control.focus();
  });
  for (const fieldDraft of draft.metadata) addRow(fieldDraft);

  const number = drafts.indexOf(draft) + 1;
  const title = t("insert.entry", { number });
  const element = h(
    "div",
    { class: "card entry", role: "group", "aria-label": title },
    h(
      "div",
      { class: "row between" },
      h("h2", {}, title),
      drafts.length > 1 && iconButton(t("insert.removeEntry", { number }), "trash", remove),
    ),
    h("div", { class: "entry-fields" }, key.element, vector.element),
    h("div", { class: "entry-metadata" }, h("p", { class: "label" }, t("vector.metadata")), list, add),
  );
  return { draft, element, fields: () => [key, vector, ...[...rows].flatMap((row) => [row.name, row.value])] };
}
