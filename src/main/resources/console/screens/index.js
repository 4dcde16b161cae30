// One index: its figures, its tabs, and the tab that the address names.
import { getIndex } from "../lib/api.js";
import { formatBytes, formatCount } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { indexLink, TABS } from "../lib/router.js";
import { rememberBucket, sessionEvents } from "../lib/session.js";
import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { indexStatus, isBuilding, poll } from "../ui/index-status.js";
import { loader } from "../ui/states.js";
import { browseTab } from "./browse.js";
import { acceptDrops, importTab } from "./import.js";
import { insertTab } from "./insert.js";
import { mapTab } from "./map.js";
import { queryTab } from "./query.js";
import { settingsTab } from "./settings.js";

/** @import { Index, IndexName } from "../lib/api.js" */
/** @import { Tab } from "../lib/router.js" */

/**
 * @typedef {object} TabContext
 * @property {Index} index as it was when the tab opened
 * @property {AbortSignal} signal
 * @property {() => unknown} refreshFigures
 * @property {(listener: (index: Index) => void) => void} watch tells of each newer description
 */

const TAB_SCREENS = {
  browse: browseTab,
  query: queryTab,
  map: mapTab,
  insert: insertTab,
  import: importTab,
  settings: settingsTab,
};

/** Shown until the server answers, so that the figures do not blink between tabs. @type {Index | undefined} */
let lastSeen;
sessionEvents.addEventListener("change", () => {
  lastSeen = undefined;
});

/** @param {Index} index */
function figures({ stats, dimension, metric }) {
  return [
    [t("index.vectors"), formatCount(stats.vectorCount)],
    [t("index.size"), formatBytes(stats.bytesOnDisk)],
    [t("index.dimension"), formatCount(dimension)],
    [t("index.metric"), t(`metric.${metric}`)],
    [t("index.status"), indexStatus(stats)],
  ].map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)));
}

/** @type {(name: IndexName, current: Tab) => HTMLElement} */
function tabs(name, current) {
  const links = TABS.map((tab) => {
    const attributes = { id: `tab-${tab}`, href: indexLink(name, tab), "aria-current": tab === current && "page" };
    return h("a", attributes, icon(tab), t(`tab.${tab}`));
  });
  return h("nav", { class: "tabs", "aria-label": t("tab.label") }, links);
}

/** @type {(name: IndexName, tab: Tab, lifetime: AbortSignal) => HTMLElement[]} */
export function indexScreen(name, tab, lifetime) {
  const summary = h("dl", { class: "figures" });
  if (lastSeen?.bucket === name.bucket && lastSeen.name === name.name) fill(summary, figures(lastSeen));

  /** @param {AbortSignal} signal */
  async function fetchIndex(signal) {
    try {
      lastSeen = await getIndex(name, signal);
      fill(summary, figures(lastSeen));
      return lastSeen;
    } catch (error) {
      if (!signal.aborted) fill(summary);
      throw error;
    }
  }

  acceptDrops(name, lifetime);
  const body = h("div", { class: "stack" });
  const load = loader(body, lifetime);
  load(async (signal) => {
    const index = await fetchIndex(signal);
    rememberBucket(index.bucket);
    /** @type {((index: Index) => void)[]} */
    const listeners = [];
    const tell = (/** @type {Index} */ latest) => {
      for (const listener of listeners) listener(latest);
    };
    // A failure here only clears the figures. The tab reports it when the user next does something.
    const refreshFigures = () => fetchIndex(signal).then(tell, () => undefined);
    poll(refreshFigures, () => !lastSeen || (lastSeen.stats.settled && !isBuilding(lastSeen)), signal);
    return TAB_SCREENS[tab]({ index, signal, refreshFigures, watch: (listener) => listeners.push(listener) });
  });
  return [h("div", { class: "page-head" }, h("h1", {}, name.name), summary), tabs(name, tab), body];
}
