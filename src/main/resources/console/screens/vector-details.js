import { deleteVectors, getVectors } from "../lib/api.js";
import { fieldType } from "../lib/field-drafts.js";
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { pretty } from "../lib/json.js";
import { leaves } from "../lib/metadata.js";
import { indexLink, updateParams } from "../lib/router.js";
import { button, copyButton, linkButton, toast } from "../ui/buttons.js";
import { confirmDelete, openDialog } from "../ui/dialogs.js";
import { h, userText } from "../ui/dom.js";
import { emptyState, loader } from "../ui/states.js";
import { openEditMetadata } from "./edit-metadata.js";

/** @import { Index, Row } from "../lib/api.js" */
/** @import { JsonObject } from "../lib/json.js" */
/** @import { Child } from "../ui/dom.js" */

const KEYS_NAMED_IN_WARNING = 5;
const LONGEST_BESIDE_NAME = 80;

/** @type {(index: Index, keys: string[], done: () => void) => void} */
export function openDeleteVectors(index, keys, done) {
  const count = keys.length;
  const named = keys.slice(0, KEYS_NAMED_IN_WARNING).map((key) => h("li", {}, userText(key)));
  const more = count > named.length && h("li", { class: "muted" }, t("delete.more", { count: count - named.length }));
  confirmDelete({
    title: t("delete.vectorsTitle", { count }),
    consequence: t("delete.vectorsText", { name: index.name }),
    details: h("ul", { class: "key-list" }, named, more),
    submit: () => deleteVectors(index, keys),
    done() {
      toast(t("done.deletedVectors", { count }));
      done();
    },
  });
}

/** @type {(title: string, action: Child, content: Child) => HTMLElement} */
const section = (title, action, content) =>
  h("section", {}, h("div", { class: "row between" }, h("h3", {}, title), action), content);

/** @param {JsonObject} metadata */
function metadataList(metadata) {
  const fields = leaves(metadata).map(([name, value]) => {
    const type = h("span", { class: "type" }, t(`type.${fieldType(value)}`));
    const shown =
      typeof value === "string" ? userText(value) : h("code", { class: "literal" }, userText(pretty(value)));
    const isLong = typeof value === "string" && value.length > LONGEST_BESIDE_NAME;
    return h("div", { class: isLong && "long" }, h("dt", {}, userText(name), type), h("dd", {}, shown));
  });
  return h("dl", { class: "facts" }, fields);
}

/** @type {(row: Row, edit: HTMLElement) => HTMLElement[]} */
function contents({ key, data = [], metadata = new Map() }, edit) {
  const numbers = h("pre", { class: "numbers", tabindex: 0 }, data.map((number) => number.text).join(", "));
  const json = h("pre", { class: "visually-hidden", "aria-hidden": "true" }, pretty(metadata));
  const rawKey = h("pre", { class: "visually-hidden", "aria-hidden": "true" }, key);
  return [
    section(t("vector.key"), copyButton(t("action.copy"), rawKey), h("p", { class: "full-key" }, userText(key))),
    metadata.size > 0
      ? section(
          t("vector.metadata"),
          h("div", { class: "row" }, edit, copyButton(t("action.copyJson"), json)),
          metadataList(metadata),
        )
      : section(t("vector.metadata"), edit, h("p", { class: "muted" }, t("state.none"))),
    section(t("vector.dataCount", { count: data.length }), copyButton(t("action.copy"), numbers), numbers),
    rawKey,
    json,
  ];
}

/**
 * Shows one vector in a drawer, and names it in the address for as long as it is open.
 * @param {{index: Index, signal: AbortSignal}} context
 * @param {string} key
 * @param {() => void} onChanged runs when the drawer closes, if the vector was edited or deleted
 */
export function openVector({ index, signal: lifetime }, key, onChanged) {
  const body = h("div", { class: "stack" });
  const drawer = openDialog({ title: t("vector.title"), shape: "drawer" }, body);
  updateParams({ key });
  let isChanged = false;
  drawer.addEventListener("close", () => {
    if (lifetime.aborted) return;
    if (!document.querySelector("dialog.drawer[open]")) updateParams({ key: undefined });
    if (isChanged) onChanged();
  });
  const remove = () =>
    openDeleteVectors(index, [key], () => {
      isChanged = true;
      drawer.close();
    });
  const load = loader(body, lifetime);
  function afterEdit() {
    isChanged = true;
    load(draw);
  }

  /** @param {AbortSignal} signal */
  async function draw(signal) {
    const [row] = await getVectors(index, [key], signal);
    if (!row) return emptyState("query", t("vector.notFound", { key: excerpt(key) }), t("vector.notFoundText"));
    const similar = indexLink(index, "query", { like: key });
    const edit = button(t("action.edit"), { kind: "quiet", icon: "edit" }, () =>
      openEditMetadata(index, row, afterEdit),
    );
    edit.id = "edit-metadata";
    return [
      ...contents(row, edit),
      h(
        "div",
        { class: "row between" },
        linkButton(t("vector.similar"), { kind: "primary", icon: "similar" }, similar),
        button(t("action.delete"), { icon: "trash" }, remove),
      ),
    ];
  }
  load(draw);
}
