import { getIndex, listIndexes } from "../lib/api.js";
import { formatBytes, formatCount } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { EXISTING_INDEX, indexLink } from "../lib/router.js";
import { rememberBucket } from "../lib/session.js";
import { button, iconButton } from "../ui/buttons.js";
import { fill, h } from "../ui/dom.js";
import { indexStatus, poll } from "../ui/index-status.js";
import { pageHead } from "../ui/shell.js";
import { emptyState } from "../ui/states.js";
import { table } from "../ui/tables.js";
import { openCreateIndex, openDeleteIndex } from "./index-dialogs.js";
import { nameLink, nameList, openByName } from "./name-list.js";

/** @import { IndexName } from "../lib/api.js" */

/**
 * Cells that fill themselves in and stay current, so that one slow or damaged index holds up no other row.
 * @param {IndexName} index
 * @param {AbortSignal} signal
 */
function liveCells(index, signal) {
  const cells = { count: h("span", {}, "–"), size: h("span", {}, "–"), status: h("span") };
  let settled = true;
  async function refresh() {
    try {
      const { stats } = await getIndex(index, signal);
      settled = stats.settled;
      fill(cells.count, formatCount(stats.vectorCount));
      fill(cells.size, formatBytes(stats.bytesOnDisk));
      fill(cells.status, indexStatus(stats));
    } catch (error) {
      settled = true;
      const title = /** @type {Error} */ (error).message;
      fill(cells.status, h("span", { class: "status", title }, t("status.unavailable")));
    }
  }
  refresh().then(() => poll(refresh, () => settled, signal));
  return cells;
}

/** @type {(bucket: string, lifetime: AbortSignal) => HTMLElement[]} */
export function indexesScreen(bucket, lifetime) {
  const create = () => button(t("indexes.create"), { kind: "primary", icon: "insert" }, () => openCreateIndex(bucket));
  /** @type {(index: IndexName) => HTMLElement} */
  const deleteButton = (index) =>
    iconButton(t("delete.named", { name: index.name }), "trash", () => openDeleteIndex(index, list.reload));
  const list = nameList(
    {
      async page(listing, signal) {
        const { indexes, nextToken } = await listIndexes(bucket, listing, signal);
        rememberBucket(bucket);
        if (indexes.length === 0) return {};
        const rows = indexes.map(({ indexName: name, dimension, distanceMetric }) => ({
          bucket,
          name,
          dimension: dimension ? formatCount(dimension) : "–",
          metric: distanceMetric ? t(`metric.${distanceMetric}`) : "–",
          ...liveCells({ bucket, name }, signal),
        }));
        /** @type {import("../ui/tables.js").Column<typeof rows[number]>[]} */
        const columns = [
          { title: t("list.name"), class: "main", cell: (row) => nameLink("index", row.name, indexLink(row)) },
          { title: t("index.vectors"), class: "fact number", cell: (row) => row.count },
          { title: t("index.size"), class: "fact number", cell: (row) => row.size },
          { title: t("index.dimension"), class: "fact number", cell: (row) => row.dimension },
          { title: t("index.metric"), class: "fact", cell: (row) => row.metric },
          { title: t("index.status"), class: "fact", cell: (row) => row.status },
          { title: t("list.actions"), class: "actions", cell: deleteButton },
        ];
        return { table: table(t("indexes.title"), columns, rows), nextToken };
      },
      empty: () => emptyState("index", t("indexes.empty"), t("indexes.emptyText"), create()),
      denied: () =>
        emptyState(
          "lock",
          t("indexes.denied"),
          t("indexes.deniedText"),
          openByName(t("indexes.name"), EXISTING_INDEX, (name) => indexLink({ bucket, name })),
        ),
    },
    lifetime,
  );
  return [pageHead(bucket, t("indexes.subtitle"), create()), list.element];
}
