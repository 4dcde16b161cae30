// Saves a query's hits, or a listing, as a file.
import { toCsv, toJsonLines } from "../files/writers.js";
import { getVectors, listVectors } from "../lib/api.js";
import { formatBytes } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { stringify } from "../lib/json.js";
import { button, toast } from "../ui/buttons.js";
import { openFormDialog } from "../ui/dialogs.js";
import { h } from "../ui/dom.js";
import { field, select, toggle } from "../ui/fields.js";

/** @import { Index, Row, Selection } from "../lib/api.js" */

const MOST_ROWS = 10_000;
const MOST_CHARACTERS = 50 * 1024 * 1024;
const ROWS_PER_PAGE = 500;
const URL_LIFETIME_MILLIS = 60_000;

const FORMATS = {
  csv: { write: toCsv, type: "text/csv" },
  jsonl: { write: toJsonLines, type: "application/jsonl" },
};

/** @type {(name: string, content: Blob) => void} */
function save(name, content) {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME_MILLIS);
}

/**
 * @param {string} name
 * @param {string} scope says which rows the file will hold
 * @param {(withData: boolean, signal: AbortSignal) => Promise<Row[]>} fetchRows
 */
function openDownload(name, scope, fetchRows) {
  const format = field({
    label: t("download.format"),
    hint: t("download.formatHint"),
    control: select(
      [
        ["csv", t("download.csv")],
        ["jsonl", "JSON Lines"],
      ],
      "csv",
    ),
  });
  const withData = toggle(t("download.withData"), false);
  let count = 0;
  openFormDialog({
    title: t("download.action"),
    intro: [h("p", {}, scope)],
    fields: [format],
    editor: withData,
    action: button(t("download.action"), { kind: "primary", icon: "download" }),
    async submit(signal) {
      const extension = /** @type {keyof typeof FORMATS} */ (format.control.value);
      const { write, type } = FORMATS[extension];
      const rows = await fetchRows(withData.control.checked, signal);
      count = rows.length;
      save(`${name}.${extension}`, new Blob([write(rows)], { type }));
    },
    done: () => toast(t("done.downloaded", { count })),
  });
}

/** @type {(index: Index, hits: Row[]) => void} */
export function openDownloadHits(index, hits) {
  openDownload(`${index.name}-results`, t("download.hits", { count: hits.length }), async (withData, signal) => {
    if (!withData) return hits;
    const keys = hits.map((hit) => hit.key);
    const data = new Map((await getVectors(index, keys, signal)).map((row) => [row.key, row.data]));
    return hits.map((hit) => ({ ...hit, data: data.get(hit.key) }));
  });
}

/**
 * Every page of a listing, or nothing: a file that stopped short would pass for the whole.
 * @type {(index: Index, selection: () => Selection) => void}
 */
export function openDownloadListing(index, selection) {
  openDownload(index.name, t("download.listing", { limit: MOST_ROWS }), async (returnData, signal) => {
    const rows = [];
    let characters = 0;
    /** @type {string | undefined} */
    let nextToken;
    do {
      const page = await listVectors(
        index,
        { ...selection(), maxResults: ROWS_PER_PAGE, nextToken, returnData },
        signal,
      );
      rows.push(...page.rows);
      characters += stringify(page.rows).length;
      if (rows.length > MOST_ROWS || characters > MOST_CHARACTERS) {
        throw new Mistake(t("download.tooMuch", { limit: MOST_ROWS, size: formatBytes(MOST_CHARACTERS) }));
      }
      nextToken = page.nextToken;
    } while (nextToken);
    return rows;
  });
}
