import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { button, iconButton } from "./buttons.js";
import { h, uniqueId } from "./dom.js";
import { field, form, textInput } from "./fields.js";
import { notice } from "./states.js";

/** @import { Child } from "./dom.js" */
/** @import { Field } from "./fields.js" */

/**
 * Opens a modal dialog. The browser keeps the focus inside it, closes it on Escape and hands the focus back.
 * @param {{title: string, shape?: "drawer" | "wide", holdsInput?: boolean}} options
 *     a click outside closes the dialog unless it holds input
 * @param {Child[]} children
 */
export function openDialog({ title, shape, holdsInput = false }, ...children) {
  const heading = h("h2", { id: uniqueId() }, title);
  const close = iconButton(t("action.close"), "close", () => dialog.close());
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { class: shape, "aria-labelledby": heading.id, closedby: !holdsInput && "any", onclose: () => dialog.remove() },
    h("div", { class: "dialog-head" }, heading, close),
    children,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Removes open dialogs when their screen goes, without running what they do on closing. */
export function discardDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.remove();
}

/**
 * A dialog that stays open, showing the error, until `submit` succeeds. `done` runs once it has closed.
 * @param {object} options
 * @param {string} options.title
 * @param {"wide"} [options.shape]
 * @param {Child[]} [options.intro]
 * @param {Field[]} options.fields
 * @param {{element: HTMLElement, fields?: () => Field[]}} [options.editor] shown after the fields; it may have its own
 * @param {HTMLButtonElement} options.action
 * @param {(closed: AbortSignal) => Promise<unknown>} options.submit
 * @param {() => void} options.done
 */
export function openFormDialog({ title, shape, intro = [], fields, editor, action, submit, done }) {
  const allFields = () => [...fields, ...(editor?.fields?.() ?? [])];
  const closing = new AbortController();
  const cancel = button(t("action.cancel"), {}, () => dialog.close());
  const finish = async () => {
    try {
      await submit(closing.signal);
    } catch (error) {
      if (error === closing.signal.reason) return;
      throw error;
    }
    dialog.close();
    done();
  };
  const dialog = openDialog(
    { title, shape, holdsInput: true },
    form(
      { class: "stack", fields: allFields, submit: finish },
      ...intro,
      ...fields.map((each) => each.element),
      editor?.element,
      h("div", { class: "row end" }, cancel, action),
    ),
  );
  dialog.addEventListener("close", () => closing.abort());
  (allFields()[0]?.control ?? cancel).focus();
}

/**
 * Warns that a deletion cannot be undone, and carries it out.
 * @param {object} options
 * @param {string} options.title
 * @param {string} options.consequence
 * @param {Child} [options.details]
 * @param {string} [options.nameToType] asked for when much is at stake
 * @param {() => Promise<unknown>} options.submit
 * @param {() => void} options.done
 */
export function confirmDelete({ title, consequence, details, nameToType, submit, done }) {
  const check = (/** @type {string} */ typed) => {
    if (typed.trim() !== nameToType) throw new Mistake(t("delete.nameDiffers"));
  };
  openFormDialog({
    title,
    intro: [notice("warning", t("delete.final"), h("p", {}, consequence)), details],
    fields: nameToType
      ? [field({ label: t("delete.typeName", { name: nameToType }), control: textInput(), check })]
      : [],
    action: button(t("action.delete"), { kind: "danger" }),
    submit,
    done,
  });
}
