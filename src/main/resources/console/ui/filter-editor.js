// Edits a filter as rows of conditions or as JSON, and carries it from one form to the other.
import { isDate } from "../lib/dates.js";
import {
  buildFilter,
  OPERATORS,
  operandRule,
  readFilter,
  readOperand,
  suggestedType,
  toConditions,
} from "../lib/filter.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { pretty } from "../lib/json.js";
import { scalarsByPath } from "../lib/metadata.js";
import { button, iconButton, segmented } from "./buttons.js";
import { fill, h, uniqueId } from "./dom.js";
import { field, select, textArea, textInput, validateAll } from "./fields.js";

/** @import { Index, Row } from "../lib/api.js" */
/** @import { Condition, Conditions, Operator } from "../lib/filter.js" */
/** @import { ScalarType } from "../lib/input.js" */

const MOST_SUGGESTIONS = 100;

/**
 * @param {Condition} initial
 * @param {{index: Index, listId: string, knownTypes: Map<string, ScalarType>, remove: () => void}} context
 */
function conditionRow(initial, { index, listId, knownTypes, remove }) {
  const operators = /** @type {Operator[]} */ (Object.keys(OPERATORS));
  const operator = select(
    operators.map((name) => [name, t(`operator.${name}`)]),
    initial.operator,
    { "aria-label": t("filter.operator") },
  );
  const type = select([], initial.type, { "aria-label": t("value.type") });
  const condition = () =>
    /** @type {Condition} */ ({
      field: name.control.value,
      operator: operator.value,
      type: type.value,
      value: value.control.value,
    });
  const isBlank = () => !name.control.value && !value.control.value;
  const name = field({
    label: t("value.field"),
    hideLabel: true,
    control: textInput(initial.field, { placeholder: t("value.field"), list: listId }),
    check(text) {
      if (!text && !isBlank()) throw new Mistake(t("value.fieldMissing"));
      if (index.nonFilterableKeys.includes(text)) throw new Mistake(t("filter.nonFilterable"));
    },
  });
  const value = field({
    label: t("value.value"),
    hideLabel: true,
    control: textInput(initial.value),
    check() {
      if (!isBlank()) readOperand(condition());
    },
  });

  /**
   * Offers the operator's types, and chooses the first of `wanted` that is among them.
   * @param {(string | undefined)[]} wanted
   */
  function adapt(...wanted) {
    const { types, list } = operandRule(condition().operator);
    const chosen = wanted.flatMap((wish) => types.filter((each) => each === wish))[0] ?? types[0];
    fill(
      type,
      types.map((each) => h("option", { value: each, selected: each === chosen }, t(`type.${each}`))),
    );
    type.disabled = types.length === 1;
    const examples = { text: t("value.value"), number: t("value.value"), boolean: "true / false", date: "2024-03-01" };
    value.control.setAttribute("placeholder", list ? t("value.listExample") : examples[chosen]);
    dateNote.hidden = chosen !== "date";
    value.recheck();
  }
  const dateNote = h("p", { class: "message date-note" }, t("filter.dateHint"));
  const knownType = () => knownTypes.get(name.control.value);
  name.control.addEventListener("input", () => adapt(knownType(), type.value));
  type.addEventListener("change", () => adapt(type.value));
  operator.addEventListener("change", () => {
    if (operator.value === "$exists" && !/^(true|false)$/.test(value.control.value)) value.control.value = "true";
    // A type that the operator before forced was not the user's choice.
    adapt(type.disabled ? undefined : type.value, knownType(), isDate(value.control.value) ? "date" : undefined);
  });
  adapt(initial.type);
  const removeButton = iconButton(t("filter.remove"), "close", remove);
  const element = h("div", { class: "condition" }, name.element, operator, type, value.element, removeButton, dateNote);
  return { element, fields: [name, value], condition, isBlank };
}

/** @param {string} text */
function tryConditions(text) {
  try {
    return toConditions(readFilter(text));
  } catch (error) {
    if (error instanceof Mistake) return undefined;
    throw error;
  }
}

/**
 * @param {Index} index
 * @param {string} initialText
 */
export function filterEditor(index, initialText) {
  /** @type {Map<string, ScalarType>} */
  const knownTypes = new Map();
  const suggestions = h("datalist", { id: uniqueId() });
  /** @type {ReturnType<typeof conditionRow>[]} */
  let rows = [];
  const initial = tryConditions(initialText);
  let mode = initial ? "builder" : "json";
  let builderRefused = false;

  const join = select(
    [
      ["$and", t("filter.all")],
      ["$or", t("filter.any")],
    ],
    "$and",
    { "aria-label": t("filter.join") },
  );
  const list = h("div", { class: "conditions" });
  const add = button(t("filter.add"), { kind: "quiet", icon: "insert" }, () => {
    addRow({ field: "", operator: "$eq", type: "text", value: "" }).fields[0].control.focus();
  });
  const builder = h("div", {}, list, h("div", { class: "row" }, add, join));
  const json = field({
    label: t("filter.json"),
    hideLabel: true,
    control: textArea(initialText, { class: "code", rows: 3, placeholder: '{"year": {"$gte": 2020}}' }),
    check(text) {
      const filter = readFilter(text);
      return builderRefused && !toConditions(filter) ? t("filter.tooRich") : undefined;
    },
  });

  function refresh() {
    join.hidden = rows.length < 2;
    builder.hidden = mode !== "builder";
    json.element.hidden = mode === "builder";
  }

  /** @param {Condition} condition */
  function addRow(condition) {
    const remove = () => {
      rows = rows.filter((each) => each !== row);
      row.element.remove();
      refresh();
      add.focus();
    };
    const row = conditionRow(condition, { index, listId: suggestions.id, knownTypes, remove });
    rows.push(row);
    list.append(row.element);
    refresh();
    return row;
  }

  /** @param {Conditions} conditions */
  function showRows(conditions) {
    rows = [];
    fill(list);
    join.value = conditions.join;
    for (const condition of conditions.conditions) addRow(condition);
  }

  const fields = () => (mode === "builder" ? rows.flatMap((row) => row.fields) : [json]);

  /** The filter, once {@link fields} are valid. */
  function filter() {
    if (mode === "json") return readFilter(json.control.value);
    const conditions = rows.filter((row) => !row.isBlank()).map((row) => row.condition());
    return buildFilter({ join: join.value === "$or" ? "$or" : "$and", conditions });
  }

  /** @param {string} wanted */
  function switchTo(wanted) {
    builderRefused = wanted === "builder";
    if (!validateAll(fields())) return false;
    const current = filter();
    if (wanted === "json") {
      json.control.value = current ? pretty(current) : "";
    } else {
      const conditions = toConditions(current);
      if (!conditions) return false;
      showRows(conditions);
    }
    mode = wanted;
    refresh();
    return true;
  }

  /** Learns field names and types from vectors, to suggest them. @param {Row[]} seen */
  function learn(seen) {
    const filterable = seen.flatMap(({ metadata = new Map() }) =>
      [...metadata].flatMap(([name, value]) =>
        index.nonFilterableKeys.includes(name) ? [] : scalarsByPath(value, name),
      ),
    );
    for (const [name, value] of filterable) {
      if (knownTypes.has(name) || knownTypes.size >= MOST_SUGGESTIONS) continue;
      knownTypes.set(name, suggestedType(value));
      suggestions.append(h("option", { value: name }));
    }
  }

  if (initial) showRows(initial);
  refresh();
  /** @type {[string, string][]} */
  const modes = [
    ["builder", t("filter.builder")],
    ["json", "JSON"],
  ];
  const element = h(
    "div",
    { class: "filter", role: "group", "aria-label": t("filter.title") },
    h(
      "div",
      { class: "row between" },
      h("span", { class: "label" }, t("filter.title")),
      segmented(t("filter.mode"), modes, mode, switchTo),
    ),
    builder,
    json.element,
    suggestions,
  );

  /** Readies the editor for typing. */
  function start() {
    if (mode === "builder" && rows.length === 0) add.click();
    else fields()[0].control.focus();
  }
  return { element, fields, filter, learn, start };
}
