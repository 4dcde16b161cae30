// A sample of the index, laid out so that similar vectors are near each other, and coloured by a field.
import { excerpt, formatCount } from "../lib/format.js";
import { groupsOf, suggestField, valuesByField } from "../lib/groups.js";
import { t } from "../lib/i18n.js";
import { inSlices } from "../lib/pacing.js";
import { normalize } from "../lib/projection.js";
import { currentParam, indexLink, updateParams } from "../lib/router.js";
import { sampleIndex } from "../lib/sample.js";
import { tsne } from "../lib/tsne.js";
import { linkButton } from "../ui/buttons.js";
import { fill, h, svg, userText } from "../ui/dom.js";
import { field, select } from "../ui/fields.js";
import { fit } from "../ui/plot.js";
import { emptyState, loader } from "../ui/states.js";
import { passageCell } from "../ui/vector-cells.js";
import { openVector } from "./vector-details.js";

/** @import { Group } from "../lib/groups.js" */
/** @import { Point } from "../lib/sample.js" */

const WIDTH = 900;
const HEIGHT = 640;
const FETCHING_SHARE = 0.4;

/** @type {Record<string, number | undefined>} */
const ARROW_STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/**
 * The dots. Pointing at one, or stepping to it with the arrow keys, shows its vector.
 * @param {{xs: number[], ys: number[]}} layout
 * @param {{show: (position: number) => void, open: (position: number) => void}} actions
 */
function scatter({ xs, ys }, { show, open }) {
  const places = fit(xs, ys, WIDTH, HEIGHT);
  const radius = places.length > 200 ? 4.5 : 8;
  const ring = svg("circle", { class: "ring", r: radius + 3, visibility: "hidden" });
  const leftToRight = [...places.keys()].sort((a, b) => places[a].x - places[b].x);
  let current = -1;

  /** @param {number} position */
  function mark(position) {
    current = position;
    const { x, y } = places[position];
    ring.setAttribute("transform", `translate(${x} ${y})`);
    ring.removeAttribute("visibility");
    show(position);
  }
  const dots = places.map(({ x, y }, position) =>
    svg("circle", { cx: x, cy: y, r: radius, onpointerenter: () => mark(position), onclick: () => open(position) }),
  );
  const attributes = {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    role: "application",
    tabindex: 0,
    "aria-label": t("map.label"),
  };
  const element = svg("svg", attributes, svg("g", { class: "dots" }, dots), ring);
  element.addEventListener("keydown", (event) => {
    const step = ARROW_STEPS[event.key];
    if (step) mark(leftToRight[(Math.max(leftToRight.indexOf(current), -step, -1) + step + dots.length) % dots.length]);
    else if (event.key === "Enter" && current >= 0) open(current);
    else return;
    event.preventDefault();
  });
  return { element, dots };
}

/**
 * Values that name colours get those colours, since a legend that shows "red" as blue misleads.
 * @type {(groups: Group[], dots: SVGElement[], buttons: HTMLElement[]) => void}
 */
function useNamedColours(groups, dots, buttons) {
  const isColour = groups.map(({ label }) => /^(#[\da-f]+|[a-z]+)$/i.test(label) && CSS.supports("color", label));
  const mostAre = isColour.filter(Boolean).length > groups.length / 2;
  groups.forEach(({ label, members }, n) => {
    const colour = mostAre ? (isColour[n] ? label : "var(--muted)") : null;
    for (const each of [buttons[n], ...members.map((position) => dots[position])])
      each.style.setProperty("--dot", colour);
  });
}

/**
 * Colours the dots, and returns a button for each group that fades the others.
 * @type {(groups: Group[], dots: SVGElement[]) => HTMLElement[]}
 */
function legend(groups, dots) {
  /** @param {Group} [chosen] */
  function paint(chosen) {
    groups.forEach((group, n) => {
      buttons[n].ariaPressed = String(group === chosen);
      const look = chosen && group !== chosen ? `${group.colour} faded` : group.colour;
      for (const position of group.members) dots[position].setAttribute("class", look);
    });
  }
  /** @type {HTMLElement[]} */
  const buttons = groups.map((group, n) =>
    h(
      "button",
      {
        type: "button",
        class: group.colour,
        onclick: () => paint(buttons[n].ariaPressed === "true" ? undefined : group),
      },
      userText(excerpt(group.label)),
      h("span", { class: "muted" }, formatCount(group.members.length)),
    ),
  );
  paint();
  useNamedColours(groups, dots, buttons);
  return buttons;
}

/**
 * The choice of a field, and the legend of its colours.
 * @type {(points: Point[], dots: SVGElement[]) => HTMLElement[]}
 */
function colouring(points, dots) {
  const fields = valuesByField(points.map((point) => point.metadata));
  if (fields.size === 0) return [];
  const linked = currentParam("colour") ?? "";
  const paths = [...fields.keys()].sort();
  const control = select(
    paths.map((path) => [path, excerpt(path)]),
    fields.has(linked) ? linked : suggestField(fields),
  );
  const list = h("div", { class: "map-legend" });
  const paint = () => fill(list, legend(groupsOf(fields.get(control.value) ?? [], points.length), dots));
  control.addEventListener("change", () => {
    updateParams({ colour: control.value });
    paint();
  });
  paint();
  return [field({ label: t("map.colourBy"), control }).element, list];
}

/** @param {import("./index.js").TabContext} context */
export function mapTab(context) {
  const { index } = context;
  const region = h("section", { class: "card", "aria-label": t("tab.map") });
  const load = loader(region, context.signal);
  const open = (/** @type {string} */ key) =>
    openVector(context, key, () => {
      context.refreshFigures();
      load(draw);
    });

  /** @param {AbortSignal} signal */
  async function draw(signal) {
    const bar = h("progress", { value: 0, "aria-label": t("state.loading") });
    const advance = (/** @type {number} */ share) => bar.setAttribute("value", String(share));
    fill(region, h("div", { class: "empty" }, h("p", {}, t("map.drawing")), bar));
    const { points, drawnFrom } = await sampleIndex(index, signal, (share) => advance(share * FETCHING_SHARE));
    if (points.length === 0) {
      const load = linkButton(t("import.title"), { icon: "import" }, indexLink(index, "import"));
      return emptyState("map", t("browse.empty"), t("browse.emptyText"), load);
    }
    const vectors = points.map(({ vector }) => (index.metric === "cosine" ? normalize(vector) : vector));
    const layout = await inSlices(tsne(vectors), signal, (share) =>
      advance(FETCHING_SHARE + share * (1 - FETCHING_SHARE)),
    );
    const pointed = h("div", { class: "pointed", "aria-live": "polite" }, h("p", { class: "muted" }, t("map.point")));
    const { element, dots } = scatter(layout, {
      show: (position) => fill(pointed, passageCell(points[position], open)),
      open: (position) => open(points[position].key),
    });
    const count = points.length;
    const scope = drawnFrom ? t("map.partial", { count, total: drawnFrom }) : t("map.sample", { count });
    return h(
      "div",
      { class: "map" },
      h("figure", {}, element, h("figcaption", {}, h("p", {}, scope), h("p", {}, t("map.caption")))),
      h("div", { class: "stack" }, colouring(points, dots), pointed),
    );
  }
  load(draw);
  const linkedKey = currentParam("key");
  if (linkedKey) open(linkedKey);
  return region;
}
