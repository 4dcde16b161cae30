// The metadata fields that an index searches by words.
import { changeTextKey } from "../lib/api.js";
import { excerpt } from "../lib/format.js";
import { language, t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { stringify } from "../lib/json.js";
import { button, iconButton } from "../ui/buttons.js";
import { openFormDialog } from "../ui/dialogs.js";
import { fill, h, userText } from "../ui/dom.js";
import { field, select, textInput } from "../ui/fields.js";
import { isBuilding, textKeyStatus } from "../ui/index-status.js";
import { restoreFocus } from "../ui/states.js";
import { table } from "../ui/tables.js";

/** @import { Index, TextKey } from "../lib/api.js" */

export const MOST_TEXT_KEYS = 10;
const TEXT_LANGUAGES = ["en", "zh", "ja", "ko", "de", "es", "fr", "it", "nl", "pt"];

/** @param {string} [code] */
const languageName = (code) =>
  code ? (new Intl.DisplayNames(language(), { type: "language" }).of(code) ?? code) : t("text.anyLanguage");

export const languageField = () =>
  field({
    label: t("text.language"),
    hint: t("text.languageHint"),
    control: select(
      ["", ...TEXT_LANGUAGES].map((code) => [code, languageName(code)]),
      "",
    ),
  });

/** @type {(index: Index, done: () => void) => void} */
function openAdd(index, done) {
  const present = index.textKeys.map((key) => key.metadataKey);
  const name = field({
    label: t("value.field"),
    control: textInput(index.nonFilterableKeys.find((key) => !present.includes(key))),
    check(text) {
      if (!text.trim()) throw new Mistake(t("value.fieldMissing"));
      if (present.includes(text.trim())) throw new Mistake(t("text.present"));
    },
  });
  const textLanguage = languageField();
  openFormDialog({
    title: t("text.add"),
    intro: [h("p", { class: "muted" }, t("text.addText"))],
    fields: [name, textLanguage],
    action: button(t("action.add"), { kind: "primary" }),
    submit: () =>
      changeTextKey(index, "add", {
        metadataKey: name.control.value.trim(),
        language: textLanguage.control.value || undefined,
      }),
    done,
  });
}

/** @type {(index: Index, metadataKey: string, done: () => void) => void} */
function openRemove(index, metadataKey, done) {
  openFormDialog({
    title: t("text.removeTitle", { name: excerpt(metadataKey) }),
    intro: [h("p", {}, t("text.removeText"))],
    fields: [],
    action: button(t("action.remove"), { kind: "danger" }),
    submit: () => changeTextKey(index, "delete", { metadataKey }),
    done,
  });
}

/** @param {import("./index.js").TabContext} context */
export function textKeysCard(context) {
  const card = h("section", { class: "card text-keys" });
  let shown = "";

  /** @param {Index} index */
  function draw(index) {
    const { textKeys } = index;
    if (shown === stringify(textKeys)) return;
    shown = stringify(textKeys);
    const add = button(t("text.add"), { icon: "insert" }, () => openAdd(index, context.refreshFigures));
    add.id = "add-text-key";
    add.disabled = isBuilding(index) || textKeys.length >= MOST_TEXT_KEYS;
    /** @param {TextKey} key */
    function removeButton({ metadataKey }) {
      const label = t("text.remove", { name: metadataKey });
      const remove = iconButton(label, "trash", () => openRemove(index, metadataKey, context.refreshFigures));
      remove.disabled = isBuilding(index);
      return remove;
    }
    /** @type {import("../ui/tables.js").Column<TextKey>[]} */
    const columns = [
      { title: t("value.field"), class: "main", cell: (key) => userText(key.metadataKey) },
      { title: t("text.language"), class: "fact", cell: (key) => languageName(key.language) },
      { title: t("text.status"), class: "fact", cell: textKeyStatus },
      { title: t("list.actions"), class: "actions", cell: removeButton },
    ];
    const about = h("p", { class: "muted" }, t(isBuilding(index) ? "text.buildingNote" : "text.about"));
    const hadFocus = card.contains(document.activeElement);
    fill(
      card,
      h("div", { class: "row between" }, h("div", {}, h("h2", {}, t("text.title")), about), add),
      textKeys.length > 0 && h("div", {}, table(t("text.title"), columns, textKeys)),
    );
    if (hadFocus) restoreFocus(add.id, card);
  }
  draw(context.index);
  context.watch(draw);
  return card;
}
