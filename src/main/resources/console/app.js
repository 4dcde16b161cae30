// Draws the screen that the address names, again whenever the address, the session or the language changes.
import { t } from "./lib/i18n.js";
import { currentRoute } from "./lib/router.js";
import { currentKey, sessionEvents } from "./lib/session.js";
import { bucketsScreen } from "./screens/buckets.js";
import { clusterScreen } from "./screens/cluster.js";
import { indexScreen } from "./screens/index.js";
import { indexesScreen } from "./screens/indexes.js";
import { signInScreen } from "./screens/sign-in.js";
import { linkButton } from "./ui/buttons.js";
import { discardDialogs } from "./ui/dialogs.js";
import { fill, h } from "./ui/dom.js";
import { applyPreferences, topBar } from "./ui/shell.js";
import { emptyState, restoreFocus } from "./ui/states.js";

/** @import { Route } from "./lib/router.js" */

const root = /** @type {HTMLElement} */ (document.getElementById("app"));
let lifetime = new AbortController();

/** @type {(route: Route | undefined, signal: AbortSignal) => HTMLElement | HTMLElement[]} */
function screen(route, signal) {
  if (!currentKey()) return signInScreen(signal);
  if (!route) {
    return emptyState("alert", t("notFound.title"), t("notFound.text"), linkButton(t("buckets.title"), {}, "#/"));
  }
  if (route.cluster) return clusterScreen(signal);
  if (!route.bucket) return bucketsScreen(signal);
  if (!route.index) return indexesScreen(route.bucket, signal);
  return indexScreen({ bucket: route.bucket, name: route.index }, route.tab, signal);
}

function draw() {
  lifetime.abort();
  lifetime = new AbortController();
  const focusedId = document.activeElement?.id;
  const isFirst = !root.hasChildNodes();
  const route = currentRoute();
  discardDialogs();
  applyPreferences();
  document.title = [route?.index, route?.bucket, "Sheaf"].filter(Boolean).join(" · ");
  const main = h("main", { tabindex: -1 }, screen(route, lifetime.signal));
  fill(root, topBar(route, draw), main);
  if (!isFirst) restoreFocus(focusedId, main);
}

addEventListener("hashchange", () => {
  draw();
  scrollTo(0, 0);
});
sessionEvents.addEventListener("change", draw);
draw();
