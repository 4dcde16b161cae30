import { listVectors } from "../lib/api.js";
import { readFilter } from "../lib/filter.js";
import { t } from "../lib/i18n.js";
import { stringify } from "../lib/json.js";
import { currentParam, indexLink } from "../lib/router.js";
import { button, iconButton, linkButton } from "../ui/buttons.js";
import { fill, h } from "../ui/dom.js";
import { form, select, textInput } from "../ui/fields.js";
import { filterEditor } from "../ui/filter-editor.js";
import { emptyState, loader, restoreFocus } from "../ui/states.js";
import { pager, pageToken, prefixSearch, resetPaging, table } from "../ui/tables.js";
import { dataPreview, havePassages, keyButton, metadataPreview, passageCell, similarLink } from "../ui/vector-cells.js";
import { matchesBar } from "./browse-matches.js";
import { openDownloadListing } from "./download.js";
import { openSetFields } from "./edit-metadata.js";
import { openDeleteVectors, openVector } from "./vector-details.js";

/** @import { Index, Row, Selection } from "../lib/api.js" */

const PAGE_SIZES = ["25", "50", "100"];

/** What the address says to list. @returns {Selection} */
const currentSelection = () => ({ prefix: currentParam("prefix"), filter: readFilter(currentParam("filter") ?? "") });

/**
 * One page of vectors with a box to tick on each.
 * @param {Index} index
 * @param {Row[]} rows
 * @param {{open: (key: string) => void, onSelect: (keys: string[]) => void}} actions
 */
function selectableTable(index, rows, { open, onSelect }) {
  const boxes = rows.map(({ key }) => h("input", { type: "checkbox", "aria-label": t("browse.select", { key }) }));
  const all = h("input", { type: "checkbox", "aria-label": t("browse.selectAll") });
  const allLabel = h("label", { class: "select-all" }, all, h("span", {}, t("browse.selectAll")));
  const asPassages = havePassages(rows);
  const element = table(
    t("index.vectors"),
    [
      { title: "", class: "lead", head: allLabel, cell: (_, position) => boxes[position] },
      asPassages && { title: t("passage.title"), class: "wide", cell: (row) => passageCell(row, open) },
      !asPassages && { title: t("vector.key"), class: "main", cell: ({ key }) => keyButton(key, open) },
      !asPassages && { title: t("vector.data"), class: "data", cell: dataPreview },
      !asPassages && { title: t("vector.metadata"), class: "wide", cell: metadataPreview },
      { title: t("list.actions"), class: "actions", cell: ({ key }) => similarLink(index, key) },
    ],
    rows,
  );
  element.addEventListener("change", ({ target }) => {
    if (target === all) for (const box of boxes) box.checked = all.checked;
    const keys = rows.filter((_, position) => boxes[position].checked).map((row) => row.key);
    all.checked = keys.length === rows.length;
    all.indeterminate = keys.length > 0 && !all.checked;
    onSelect(keys);
  });
  return element;
}

/** @param {(key: string) => void} open */
function lookUpForm(open) {
  const key = textInput("", { type: "search", placeholder: t("browse.lookUp"), "aria-label": t("browse.lookUp") });
  const submit = () => (key.value ? open(key.value) : key.focus());
  return form({ class: "inline-form", fields: () => [], submit }, key, button(t("action.open"), {}));
}

/**
 * The filter's form, and the button that shows it and says whether a filter is in force.
 * @param {Index} index
 * @param {() => unknown} reload
 */
function filterPanel(index, reload) {
  /** @type {Row[]} */
  let seen = [];
  let editor = filterEditor(index, currentParam("filter") ?? "");
  const holder = h("div", {}, editor.element);
  const toggle = button(t("filter.title"), { icon: "filter" }, () => {
    show(Boolean(panel.hidden));
    if (!panel.hidden) editor.start();
  });

  /** @param {boolean} open */
  function show(open) {
    panel.hidden = !open;
    toggle.ariaExpanded = String(open);
    toggle.classList.toggle("active", currentParam("filter") !== undefined);
  }
  function submit() {
    const filter = editor.filter();
    resetPaging({ filter: filter && stringify(filter) }, true);
    show(true);
    return reload();
  }
  function clear() {
    editor = filterEditor(index, "");
    editor.learn(seen);
    fill(holder, editor.element);
    submit();
    show(false);
    toggle.focus();
  }
  const panel = form(
    { class: "filter-panel stack", fields: () => editor.fields(), submit },
    holder,
    h("div", { class: "row" }, button(t("filter.apply"), { kind: "primary" }), button(t("filter.clear"), {}, clear)),
  );
  show(currentParam("filter") !== undefined);

  /** @param {Row[]} rows */
  function learn(rows) {
    if (rows.length > 0) seen = rows;
    editor.learn(rows);
  }
  return { panel, toggle, learn };
}

/** @type {(index: Index, selection: Selection) => HTMLElement} */
function nothingToShow(index, { prefix, filter }) {
  if (pageToken()) return emptyState("browse", t("browse.pageEmpty"), t("browse.pageEmptyText"));
  if (filter) return emptyState("filter", t("browse.noMatch"), t("filter.noMatchText"));
  if (prefix) return emptyState("query", t("browse.noPrefix"), t("vector.notFoundText"));
  const insert = linkButton(t("browse.insert"), { kind: "primary", icon: "insert" }, indexLink(index, "insert"));
  const load = linkButton(t("import.title"), { icon: "import" }, indexLink(index, "import"));
  return emptyState("browse", t("browse.empty"), t("browse.emptyText"), h("div", { class: "row" }, insert, load));
}

/** @param {import("./index.js").TabContext} context */
export function browseTab(context) {
  const { index } = context;
  const region = h("div");
  const load = loader(region, context.signal);
  const selection = h("div", { class: "selection" });
  const filter = filterPanel(index, reselect);
  const matches = matchesBar(context, currentSelection, afterChange);
  const prefix = prefixSearch(t("browse.prefix"), reselect, context.signal);
  prefix.placeholder = "";
  const size = select(
    PAGE_SIZES.map((count) => [count, t("browse.pageSize", { count })]),
    currentParam("size") ?? PAGE_SIZES[0],
    { class: "quiet", "aria-label": t("browse.pageSizeLabel") },
  );
  size.addEventListener("change", () => {
    resetPaging({ size: size.value });
    reload();
  });

  async function afterChange() {
    context.refreshFigures();
    await reselect();
    restoreFocus(undefined, region);
  }
  const open = (/** @type {string} */ key) => openVector(context, key, afterChange);

  /** @param {string[]} keys */
  function onSelect(keys) {
    if (keys.length === 0) return fill(selection);
    const remove = () => openDeleteVectors(index, keys, afterChange);
    fill(
      selection,
      h("span", { role: "status" }, t("browse.selected", { count: keys.length })),
      button(t("browse.setFields"), { icon: "edit" }, () => openSetFields(index, keys, afterChange)),
      button(t("browse.deleteSelected"), { kind: "danger", icon: "trash" }, remove),
    );
  }

  function reload() {
    onSelect([]);
    return load(async (signal) => {
      const listing = {
        maxResults: Number(size.value),
        nextToken: pageToken(),
        ...currentSelection(),
        returnData: true,
      };
      const { rows, nextToken } = await listVectors(index, listing, signal);
      filter.learn(rows);
      onSelect([]);
      return [
        rows.length > 0 ? selectableTable(index, rows, { open, onSelect }) : nothingToShow(index, listing),
        pager(nextToken, reload),
      ];
    });
  }

  /** Turning a page needs no new count, but any other change does. */
  function reselect() {
    matches.recount();
    return reload();
  }

  reselect();
  const linkedKey = currentParam("key");
  if (linkedKey) open(linkedKey);
  const refresh = iconButton(t("action.refresh"), "refresh", () => Promise.all([reselect(), context.refreshFigures()]));
  const download = iconButton(t("download.action"), "download", () => openDownloadListing(index, currentSelection));
  return h(
    "section",
    { class: "card" },
    h(
      "div",
      { class: "toolbar" },
      lookUpForm(open),
      h("label", { class: "captioned" }, h("span", {}, t("browse.prefix")), prefix),
      filter.toggle,
      h("div", { class: "row" }, size, download, refresh),
    ),
    filter.panel,
    matches.element,
    region,
    selection,
  );
}
