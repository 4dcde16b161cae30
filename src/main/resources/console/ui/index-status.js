import { formatPercent } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { h } from "./dom.js";

/** @import { Index, Stats, TextKey } from "../lib/api.js" */

const BUSY_POLL_MILLIS = 1500;
const IDLE_POLL_MILLIS = 15_000;

/** How far background indexing has come. @param {Stats} stats */
export function indexStatus({ vectorCount, unindexedCount, settled }) {
  if (settled) return h("span", { class: "status ready" }, t("status.ready"));
  if (unindexedCount === 0) return h("span", { class: "status working" }, t("status.merging"));
  const share = Math.max(1 - unindexedCount / Math.max(vectorCount, 1), 0);
  return h(
    "span",
    { class: "status working", title: t("status.waiting", { count: unindexedCount }) },
    t("status.indexing", { percent: formatPercent(share) }),
    h("progress", { value: share, "aria-label": t("index.status") }),
  );
}

/** @param {TextKey} key */
export const textKeyStatus = ({ status }) =>
  status === "BUILDING"
    ? h("span", { class: "status working" }, t("text.building"))
    : h("span", { class: "status ready" }, t("text.active"));

/** @param {Index} index */
export const isBuilding = ({ textKeys }) => textKeys.some(({ status }) => status === "BUILDING");

/**
 * Calls `refresh` again and again while the page is visible: often while the index is at work, seldom otherwise.
 * @param {() => Promise<unknown>} refresh must not reject
 * @param {() => boolean} isSettled
 * @param {AbortSignal} signal
 */
export async function poll(refresh, isSettled, signal) {
  let waited = 0;
  while (true) {
    await new Promise((resolve) => setTimeout(resolve, BUSY_POLL_MILLIS));
    if (signal.aborted) return;
    waited += BUSY_POLL_MILLIS;
    if (document.hidden || (isSettled() && waited < IDLE_POLL_MILLIS)) continue;
    waited = 0;
    await refresh();
  }
}
