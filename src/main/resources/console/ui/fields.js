import { Mistake } from "../lib/input.js";
import { whileBusy } from "./buttons.js";
import { fill, h, uniqueId } from "./dom.js";
import { errorNotice } from "./states.js";

/** @import { Attributes, Child } from "./dom.js" */

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Control */
/** @typedef {{element: HTMLElement, control: Control, validate: () => boolean, recheck: () => void}} Field */

const TYPING_PAUSE_MILLIS = 600;
const LITERAL = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };

/** @type {(value?: string, attributes?: Attributes) => HTMLInputElement} */
export const textInput = (value = "", attributes = {}) =>
  h("input", { type: "text", ...LITERAL, ...attributes, value });

/** @type {(value?: string, attributes?: Attributes) => HTMLTextAreaElement} */
export const textArea = (value = "", attributes = {}) => h("textarea", { rows: 1, ...LITERAL, ...attributes }, value);

/** @type {(options: [string, string][], chosen: string, attributes?: Attributes) => HTMLSelectElement} */
export function select(options, chosen, attributes = {}) {
  return h(
    "select",
    attributes,
    options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

/** @type {(label: string, checked: boolean) => {element: HTMLElement, control: HTMLInputElement}} */
export function toggle(label, checked) {
  const control = h("input", { type: "checkbox", role: "switch", checked });
  return { element: h("label", { class: "switch" }, control, label), control };
}

/**
 * Keeps a property of a draft equal to what a control holds.
 * @template {Control} C
 * @template {object} T
 * @param {C} control
 * @param {T} draft
 * @param {keyof T} property
 */
export function bound(control, draft, property) {
  control.addEventListener("input", () => Object.assign(draft, { [property]: control.value }));
  return control;
}

/**
 * A labelled control that shows its own mistakes: after a pause in typing, and when its form is sent.
 * @param {object} options
 * @param {string} options.label
 * @param {Control} options.control
 * @param {string} [options.hint]
 * @param {boolean} [options.hideLabel]
 * @param {(value: string) => string | undefined | void} [options.check] throws a {@link Mistake}, or returns a warning
 * @returns {Field}
 */
export function field({ label, control, hint = "", hideLabel = false, check }) {
  control.id ||= uniqueId();
  const message = h("p", { id: uniqueId(), class: "message", "aria-live": "polite" }, hint);
  control.setAttribute("aria-describedby", message.id);
  let timer = 0;

  function validate() {
    clearTimeout(timer);
    let tone = "";
    let text = hint;
    try {
      const warning = check?.(control.value);
      if (warning) [tone, text] = ["warning", warning];
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      [tone, text] = ["error", error.message];
    }
    message.className = `message ${tone}`;
    if (message.textContent !== text) message.textContent = text;
    control.ariaInvalid = tone === "error" ? "true" : null;
    return tone !== "error";
  }

  /** Checks again after a change elsewhere, unless nothing has been entered yet. */
  function recheck() {
    if (control.value || control.ariaInvalid) validate();
  }

  control.addEventListener("input", () => {
    clearTimeout(timer);
    if (control.ariaInvalid) validate();
    else timer = setTimeout(validate, TYPING_PAUSE_MILLIS);
  });
  const caption = h("label", { for: control.id, class: hideLabel ? "visually-hidden" : undefined }, label);
  return { element: h("div", { class: "field" }, caption, control, message), control, validate, recheck };
}

/** Shows every mistake, and puts the cursor in the first. @param {Field[]} fields */
export function validateAll(fields) {
  const invalid = fields.filter((each) => !each.validate());
  invalid[0]?.control.focus();
  return invalid.length === 0;
}

/**
 * A form that is sent only when its fields are right, and once at a time. It shows a failure above its last child.
 * @param {{class: string, fields: () => Field[], submit: () => unknown}} options
 * @param {Child[]} children
 */
export function form({ class: className, fields, submit }, ...children) {
  const failure = h("div", { class: "failure" });
  const element = h("form", { class: className, novalidate: true }, children.slice(0, -1), failure, children.at(-1));
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    fill(failure);
    if (!validateAll(fields())) return;
    whileBusy(element.querySelector("[type=submit]") ?? element, async () => {
      try {
        await submit();
      } catch (error) {
        fill(failure, errorNotice(error));
        failure.scrollIntoView({ block: "nearest" });
      }
    });
  });
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    element.requestSubmit();
  });
  return element;
}
