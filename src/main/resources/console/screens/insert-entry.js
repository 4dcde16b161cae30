// The form for one vector. It writes what is typed straight into a draft.
import { readDrafts } from "../lib/field-drafts.js";
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS, Mistake, readVector, warnPast } from "../lib/input.js";
import { iconButton } from "../ui/buttons.js";
import { h } from "../ui/dom.js";
import { bound, field, textArea, textInput } from "../ui/fields.js";
import { metadataEditor } from "../ui/metadata-editor.js";

/** @import { Index } from "../lib/api.js" */
/** @import { FieldDraft } from "../lib/field-drafts.js" */

/** @typedef {{key: string, vector: string, metadata: FieldDraft[]}} Draft */

/** @param {Draft} draft */
export const isBlank = ({ key, vector, metadata }) => !key && !vector.trim() && metadata.every(({ value }) => !value);

/**
 * What to send for a draft whose fields are valid.
 * @param {Draft} draft
 * @param {Index} index
 */
export function toVector({ key, vector, metadata }, index) {
  const fields = readDrafts(metadata);
  return { key, vector: readVector(vector, index), metadata: fields.size > 0 ? fields : undefined };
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

  const metadata = metadataEditor(draft.metadata, index);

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
    h("div", { class: "entry-metadata" }, h("p", { class: "label" }, t("vector.metadata")), metadata.element),
  );
  return { draft, element, fields: () => [key, vector, ...metadata.fields()] };
}
