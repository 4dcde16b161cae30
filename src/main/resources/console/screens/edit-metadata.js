// Changes stored metadata, and leaves the vectors as they are.
import { updateVectors } from "../lib/api.js";
import { readDrafts, toDrafts } from "../lib/field-drafts.js";
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { mergePatch } from "../lib/metadata.js";
import { button, toast } from "../ui/buttons.js";
import { openFormDialog } from "../ui/dialogs.js";
import { h } from "../ui/dom.js";
import { metadataEditor } from "../ui/metadata-editor.js";

/** @import { Index, Row } from "../lib/api.js" */
/** @import { FieldDraft } from "../lib/field-drafts.js" */

/**
 * @param {Index} index
 * @param {FieldDraft[]} drafts
 * @param {{title: string, hint: string, submit: () => Promise<unknown>, done: () => void}} options
 */
function openEditor(index, drafts, { hint, ...options }) {
  const editor = metadataEditor(drafts, index);
  openFormDialog({
    ...options,
    shape: "wide",
    intro: [h("p", { class: "muted" }, hint)],
    fields: [],
    editor,
    action: button(t("action.save"), { kind: "primary" }),
  });
}

/**
 * Sends only what was changed, so that another writer's changes to other fields survive.
 * @type {(index: Index, row: Row, done: () => void) => void}
 */
export function openEditMetadata(index, { key, metadata = new Map() }, done) {
  const drafts = toDrafts(metadata);
  openEditor(index, drafts, {
    title: t("edit.title", { key: excerpt(key) }),
    hint: t("edit.hint"),
    async submit() {
      const patch = mergePatch(metadata, readDrafts(drafts));
      if (patch.size === 0) return;
      const missingKeys = await updateVectors(index, [key], patch);
      if (missingKeys.length > 0) throw new Mistake(t("vector.notFound", { key: excerpt(key) }));
    },
    done,
  });
}

/** @type {(index: Index, keys: string[], done: () => void) => void} */
export function openSetFields(index, keys, done) {
  const drafts = toDrafts(new Map());
  let missing = 0;
  openEditor(index, drafts, {
    title: t("edit.manyTitle", { count: keys.length }),
    hint: t("edit.manyHint"),
    async submit() {
      const patch = readDrafts(drafts);
      if (patch.size === 0) throw new Mistake(t("edit.nothing"));
      missing = (await updateVectors(index, keys, patch)).length;
    },
    done() {
      toast(t(missing > 0 ? "done.updatedSome" : "done.updated", { count: keys.length - missing, total: keys.length }));
      done();
    },
  });
}
