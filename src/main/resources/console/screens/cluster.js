// The nodes of a cluster, and what each of them writes and searches.
import { getClusterStatus } from "../lib/api.js";
import { formatBytes, formatCount } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { indexLink } from "../lib/router.js";
import { button } from "../ui/buttons.js";
import { h } from "../ui/dom.js";
import { pageHead } from "../ui/shell.js";
import { loader, notice } from "../ui/states.js";
import { table } from "../ui/tables.js";

/** @import { ClusterNode, Holding } from "../lib/api.js" */

/** @type {(title: string, text: string, content: HTMLElement) => HTMLElement} */
const card = (title, text, content) =>
  h("section", { class: "card padded" }, h("h2", {}, title), h("p", { class: "muted" }, text), content);

/** @param {ClusterNode[]} nodes */
function nodesCard(nodes) {
  /** @type {import("../ui/tables.js").Column<ClusterNode>[]} */
  const columns = [
    { title: t("cluster.node"), class: "name", cell: (node) => node.name },
    { title: t("cluster.version"), class: "fact", cell: (node) => node.version },
    { title: t("cluster.written"), class: "fact", cell: (node) => formatCount(node.writtenIndexes) },
    { title: t("cluster.share"), class: "fact", cell: (node) => formatBytes(node.shareBytes) },
    { title: t("cluster.uncached"), class: "fact", cell: (node) => formatBytes(node.uncachedBytes) },
    {
      title: t("cluster.cache"),
      class: "fact",
      cell: (node) => `${formatBytes(node.cacheBytes)} / ${formatBytes(node.cacheLimitBytes)}`,
    },
    { title: t("cluster.unindexed"), class: "fact", cell: (node) => formatCount(node.unindexedVectors) },
  ];
  return card(t("cluster.nodes"), t("cluster.nodesText"), table(t("cluster.nodes"), columns, nodes));
}

/** @param {ClusterNode[]} nodes */
function indexesCard(nodes) {
  const rows = nodes
    .flatMap((node) =>
      node.indexes.map((each) => ({ ...each, node: node.name, path: `${each.bucket}/${each.indexName}` })),
    )
    .sort((first, second) => first.path.localeCompare(second.path));
  /** @type {import("../ui/tables.js").Column<Holding & {node: string, path: string}>[]} */
  const columns = [
    {
      title: t("cluster.index"),
      class: "name",
      cell: (row) => h("a", { href: indexLink({ bucket: row.bucket, name: row.indexName }) }, row.path),
    },
    { title: t("cluster.node"), class: "fact", cell: (row) => row.node },
    { title: t("cluster.role"), class: "fact", cell: (row) => t(row.writer ? "cluster.writer" : "cluster.searcher") },
    { title: t("cluster.share"), class: "fact", cell: (row) => formatBytes(row.shareBytes) },
    { title: t("cluster.uncached"), class: "fact", cell: (row) => formatBytes(row.uncachedBytes) },
  ];
  return (
    rows.length > 0 && card(t("cluster.indexes"), t("cluster.indexesText"), table(t("cluster.indexes"), columns, rows))
  );
}

/** @param {AbortSignal} lifetime */
export function clusterScreen(lifetime) {
  const region = h("div", { class: "stack" });
  const load = loader(region, lifetime);
  const reload = () =>
    load(async (signal) => {
      const { nodes, silentNodes } = await getClusterStatus(signal);
      const silent = silentNodes.map((name) => notice("warning", t("cluster.silent", { name })));
      return [...silent, nodesCard(nodes), indexesCard(nodes)];
    });
  reload();
  const refresh = button(t("action.refresh"), { icon: "refresh" }, reload);
  return [pageHead(t("cluster.title"), t("cluster.subtitle"), refresh), region];
}
