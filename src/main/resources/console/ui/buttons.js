import { t } from "../lib/i18n.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";

/** @import { IconName } from "./icons.js" */

/** @typedef {{kind?: "primary" | "danger" | "quiet", icon?: IconName}} Look */

const TOAST_MILLIS = 5000;

/** @type {(label: string, look: Look, onclick?: () => unknown) => HTMLButtonElement} */
export function button(label, look, onclick) {
  const attributes = { type: onclick ? "button" : "submit", class: `button ${look.kind ?? ""}`, onclick };
  return h("button", attributes, look.icon && icon(look.icon), h("span", {}, label));
}

/** @type {(label: string, look: Look, href: string) => HTMLAnchorElement} */
export function linkButton(label, look, href) {
  return h("a", { class: `button ${look.kind ?? ""}`, href }, look.icon && icon(look.icon), h("span", {}, label));
}

/** @type {(label: string, name: IconName, onclick: () => unknown) => HTMLButtonElement} */
export function iconButton(label, name, onclick) {
  const attributes = { type: "button", class: "button quiet square", title: label, "aria-label": label, onclick };
  return h("button", attributes, icon(name));
}

/**
 * Shows a button as busy while its work runs, and ignores it meanwhile. Disabling it would drop the keyboard's focus.
 * @type {(control: HTMLElement, work: () => Promise<unknown>) => Promise<void>}
 */
export async function whileBusy(control, work) {
  if (control.ariaBusy) return;
  control.ariaBusy = "true";
  try {
    await work();
  } finally {
    control.ariaBusy = null;
  }
}

/**
 * Buttons of which one is chosen. `choose` may refuse by returning false.
 * @template {string} Value
 * @param {string} label
 * @param {[Value, string][]} options
 * @param {Value} initial
 * @param {(value: Value) => unknown} choose
 */
export function segmented(label, options, initial, choose) {
  const buttons = options.map(([value, text]) => {
    const onclick = () => {
      if (choice.ariaPressed === "true" || choose(value) === false) return;
      for (const each of buttons) each.ariaPressed = String(each === choice);
    };
    /** @type {HTMLButtonElement} */
    const choice = h("button", { type: "button", "aria-pressed": String(value === initial), onclick }, text);
    return choice;
  });
  return h("div", { class: "segmented", role: "group", "aria-label": label }, buttons);
}

/**
 * A button that copies text, which the page also shows in `source`.
 * @param {string} label
 * @param {HTMLElement} source
 * @param {Look} [look]
 */
export function copyButton(label, source, look = { kind: "quiet" }) {
  const control = button(label, { ...look, icon: "copy" }, async () => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(source.textContent ?? "");
    } catch {
      // There is no clipboard API on plain HTTP. If this fails too, the text stays selected for the keyboard.
      getSelection()?.selectAllChildren(source);
      copied = document.execCommand("copy");
    }
    caption.textContent = t(copied ? "action.copied" : "action.copyByHand");
    setTimeout(() => caption.replaceChildren(label), 2000);
  });
  const caption = /** @type {Element} */ (control.lastElementChild);
  caption.ariaLive = "polite";
  return control;
}

/** Confirms something that has just been done. @param {string} message */
export function toast(message) {
  const element = h("div", { class: "toast" }, icon("check"), message);
  document.getElementById("toasts")?.replaceChildren(element);
  setTimeout(() => element.remove(), TOAST_MILLIS);
}
