import { formatCount } from "../lib/format.js";
import { language, t } from "../lib/i18n.js";
import { h } from "../ui/dom.js";
import { table } from "../ui/tables.js";

/** @import { MeasuredRecall } from "../lib/api.js" */

/** @type {(value: number, digits: number) => string} */
const fixed = (value, digits) =>
  value.toLocaleString(language(), { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** What the server's checks of live queries have found. @param {MeasuredRecall[]} kinds */
export function measuredRecall(kinds) {
  /** @type {import("../ui/tables.js").Column<MeasuredRecall>[]} */
  const columns = [
    {
      title: t("measured.queries"),
      class: "name",
      cell: ({ topK, filtered }) => t(filtered ? "measured.filtered" : "measured.unfiltered", { topK }),
    },
    { title: t("measured.target"), class: "fact", cell: (kind) => fixed(kind.targetRecall, 3) },
    { title: t("measured.recall"), class: "fact", cell: (kind) => fixed(kind.measuredRecall, 3) },
    { title: t("measured.checked"), class: "fact", cell: (kind) => formatCount(kind.checkedQueries) },
    { title: t("measured.effort"), class: "fact", cell: (kind) => `${fixed(kind.effort, 1)}×` },
  ];
  return h(
    "section",
    { class: "card padded" },
    h("h2", {}, t("measured.title")),
    h("p", { class: "muted" }, t(kinds.length > 0 ? "measured.text" : "measured.none")),
    kinds.length > 0 && table(t("measured.title"), columns, kinds),
  );
}
