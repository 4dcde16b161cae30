// What an import would write, with the choices that change it.
import { t } from "../lib/i18n.js";
import { button } from "../ui/buttons.js";
import { fill, h } from "../ui/dom.js";
import { field, form, select, textInput } from "../ui/fields.js";
import { notice } from "../ui/states.js";
import { passageCell } from "../ui/vector-cells.js";

/** @import { Plan, PlannedRow } from "../files/plan.js" */

const ROWS_SHOWN = 3;

/** @param {Plan} plan */
function warnings({ badCount, problems, repeatedCount, warning }) {
  const named = problems.map((problem) => h("li", {}, problem));
  const more = badCount > named.length && h("li", {}, t("delete.more", { count: badCount - named.length }));
  return [
    badCount > 0 && notice("error", t("import.badRows", { count: badCount }), h("ul", {}, named, more)),
    repeatedCount > 0 &&
      notice("warning", t("import.repeated", { count: repeatedCount }), h("p", {}, t("import.repeatedText"))),
    warning !== undefined && notice("warning", t("import.mayBeRefused"), h("p", {}, warning)),
  ];
}

/**
 * @param {Plan} plan
 * @param {{keyField?: string, keyPrefix: string}} choices kept up to date
 * @param {{start: (rows: PlannedRow[]) => void, readAgain: () => void}} actions
 */
export function previewForm(plan, choices, { start, readAgain }) {
  const { layout, rows, badCount } = plan;
  /** @type {[string, string][]} */
  const keyOptions = layout.keyChoices.map((name) => [name, name]);
  const keyField = field({
    label: t("import.keyField"),
    control: select([...keyOptions, ["", t("import.rowNumber")]], layout.keyField),
  });
  keyField.control.addEventListener("change", () => {
    choices.keyField = keyField.control.value;
    readAgain();
  });
  const prefix = field({ label: t("import.keyPrefix"), control: textInput(choices.keyPrefix) });
  const withPrefix = (/** @type {PlannedRow} */ row) => ({ ...row, key: choices.keyPrefix + row.key });
  const sample = h("ul", { class: "sample-rows" });
  function showSample() {
    choices.keyPrefix = prefix.control.value;
    fill(
      sample,
      rows.slice(0, ROWS_SHOWN).map((row) => h("li", {}, passageCell(withPrefix(row)))),
    );
  }
  prefix.control.addEventListener("input", showSample);
  showSample();
  const action = t(badCount > 0 ? "import.startSkipping" : "import.start", { count: rows.length });
  return form(
    { class: "stack", fields: () => [], submit: () => start(rows.map(withPrefix)) },
    ...warnings(plan),
    h("div", { class: "import-options" }, keyField.element, prefix.element),
    h("div", {}, h("p", { class: "label" }, t("import.firstRows")), sample),
    h("p", { class: "muted" }, t("import.replaces")),
    h("div", { class: "row" }, button(action, { kind: "primary", icon: "import" })),
  );
}
