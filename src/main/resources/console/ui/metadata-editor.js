// Edits metadata as rows of fields. It writes what is typed straight into their drafts.
import { FIELD_TYPES, isFilled, readValue } from "../lib/field-drafts.js";
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS, Mistake, utf8Length, warnPast } from "../lib/input.js";
import { button, iconButton } from "./buttons.js";
import { h } from "./dom.js";
import { bound, field, select, textArea, textInput } from "./fields.js";

/** @import { Index } from "../lib/api.js" */
/** @import { FieldDraft } from "../lib/field-drafts.js" */

/** @type {(draft: FieldDraft, index: Index) => string | undefined} */
function warnOfSize({ name, type, value }, { nonFilterableKeys }) {
  const found = utf8Length(value);
  // Each field inside an object has the limit to itself.
  if (type === "object" || nonFilterableKeys.includes(name)) return warnPast(found, DEFAULT_LIMITS.metadataBytes);
  const limit = DEFAULT_LIMITS.filterableFieldBytes;
  return found > limit ? t("insert.filterableTooLong", { found, limit }) : undefined;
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
      if (siblings.find((each) => each.name === draft.name) !== draft) throw new Mistake(t("insert.fieldRepeated"));
      if (text.includes(".")) return t("insert.dottedName");
      return warnPast(siblings.filter(isFilled).indexOf(draft) + 1, DEFAULT_LIMITS.metadataFields);
    },
  });
  const value = field({
    label: t("value.value"),
    hideLabel: true,
    control: bound(textArea(draft.value), draft, "value"),
    check(text) {
      if (!isFilled(draft) || draft.type === "null") return undefined;
      if (!text && !draft.wasEmpty) throw new Mistake(t("insert.valueMissing"));
      readValue(draft);
      return warnOfSize(draft, index);
    },
  });
  const options = FIELD_TYPES.map((each) => /** @type {[string, string]} */ ([each, t(`type.${each}`)]));
  const type = bound(select(options, draft.type, { "aria-label": t("value.type") }), draft, "type");
  function adapt() {
    const examples = {
      text: t("value.value"),
      number: "1.50",
      boolean: "true / false",
      list: t("value.listExample"),
      object: '{"page": 3}',
      null: "null",
    };
    value.control.setAttribute("placeholder", examples[draft.type]);
    value.control.classList.toggle("code", draft.type === "object");
    value.control.disabled = draft.type === "null";
    value.recheck();
  }
  type.addEventListener("change", adapt);
  adapt();
  const removeButton = iconButton(t("insert.removeField"), "close", remove);
  return { element: h("div", { class: "metadata-row" }, name.element, type, value.element, removeButton), name, value };
}

/**
 * @param {FieldDraft[]} drafts
 * @param {Index} index
 */
export function metadataEditor(drafts, index) {
  /** @type {Set<ReturnType<typeof metadataRow>>} */
  const rows = new Set();
  const list = h("div", { class: "conditions" });

  /** @param {FieldDraft} draft */
  function addRow(draft) {
    const remove = () => {
      drafts.splice(drafts.indexOf(draft), 1);
      rows.delete(row);
      row.element.remove();
      for (const each of rows) each.name.recheck();
      add.focus();
    };
    const row = metadataRow(draft, { index, siblings: drafts, remove });
    rows.add(row);
    list.append(row.element);
    return row;
  }
  const add = button(t("insert.addField"), { kind: "quiet", icon: "insert" }, () => {
    /** @type {FieldDraft} */
    const draft = { name: "", type: "text", value: "" };
    drafts.push(draft);
    addRow(draft).name.control.focus();
  });
  for (const draft of drafts) addRow(draft);
  return { element: h("div", {}, list, add), fields: () => [...rows].flatMap((row) => [row.name, row.value]) };
}
