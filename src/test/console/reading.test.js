// Passages in results, and the map.
import assert from "node:assert/strict";
import { test } from "node:test";
import { groupsOf, suggestField, valuesByField } from "../../main/resources/console/lib/groups.js";
import { parse } from "../../main/resources/console/lib/json.js";
import { findPassage } from "../../main/resources/console/lib/metadata.js";
import { tsne } from "../../main/resources/console/lib/tsne.js";
import { button, eventually, labelled, sees, showsKeys, useConsole } from "./support/browser.js";
import { line } from "./support/server.js";
import { finish } from "./support/work.js";

const SENTENCE = "The reapers bind the cut wheat into sheaves and stand them up to dry. ";
const CHINESE = "收割的人把麥子綑成一束一束，立在田裡曬乾。";
const TOPICS = ["barley", "oats", "wheat"];

/** A point of one of three clusters, with noise in every dimension. */
const clustered = (cluster, n, dimension) =>
  Array.from({ length: dimension }, (_, axis) => (axis === cluster ? 6 : 0) + Math.sin((n * dimension + axis) ** 2));

const world = useConsole();
const metadataOf = (fields) => parse(JSON.stringify(fields));

test("the passage is the field with a usual name, or else the longest that reads as prose", () => {
  for (const [fields, text] of [
    [{ summary: SENTENCE, text: "Short." }, "Short."],
    [{ url: `https://example.com/${SENTENCE}`, hash: "f".repeat(99), 內容: CHINESE }, CHINESE],
    [{ doc: { abstract: SENTENCE } }, SENTENCE],
    [{ _node_content: JSON.stringify({ id_: "1", text: SENTENCE }) }, SENTENCE],
    [{ title: "A label", text: " ", n: 1 }, undefined],
  ]) {
    assert.equal(findPassage(metadataOf(fields))?.text, text);
  }
});

test("a hit's text comes first and wraps, and a very long one unfolds", async (t) => {
  const texts = [SENTENCE.repeat(5), CHINESE.repeat(10), `<b>${SENTENCE.repeat(25)}</b>`];
  const rows = line(3).map((row, n) => ({ ...row, metadata: { n, abstract: texts[n] } }));
  await world.server.createIndex("passages", "docs", {}, rows);
  for (const tab of ["query?vector=0+0+0", "browse"]) {
    const page = await world.open(t, `#/passages/docs/${tab}`);
    await showsKeys(page, ["p00", "p01", "p02"]);
    const passages = page.locator(".passage p");
    assert.deepEqual(await passages.allTextContents(), [texts[0], texts[1], `${texts[2].slice(0, 700)}…`]);
    const [text, key] = await Promise.all([passages.first(), button(page, "p00")].map((each) => each.boundingBox()));
    assert.ok(text.height > 40 && text.y + text.height <= key.y);
    await button(page, "Show all").click();
    assert.equal(await passages.last().textContent(), texts[2]);
  }
});

test("the layout keeps each point beside its own cluster, at any scale, and survives equal points", () => {
  for (const [count, scale] of [
    [12, 1],
    [150, 1e-20],
    [150, 1e20],
  ]) {
    const points = Array.from({ length: count }, (_, n) => clustered(n % 3, n, 20).map((value) => value * scale));
    const { xs, ys } = finish(tsne(points));
    for (const n of points.keys()) {
      const gap = (other) => (other === n ? Infinity : Math.hypot(xs[n] - xs[other], ys[n] - ys[other]));
      const nearest = [...points.keys()].reduce((best, other) => (gap(other) < gap(best) ? other : best));
      assert.equal(nearest % 3, n % 3, `point ${n} of ${count}`);
    }
  }
  for (const count of [1, 2, 3, 40]) {
    const { xs, ys } = finish(tsne(Array(count).fill([1, 1])));
    assert.ok(xs.length === count && [...xs, ...ys].every(Number.isFinite));
  }
});

test("colours go to the commonest values, or to ranges of numbers and dates", () => {
  const fields = valuesByField(
    Array.from({ length: 20 }, (_, n) =>
      metadataOf({
        id: `u${n}`,
        same: "x",
        n: 19 - n,
        at: `2024-03-${n + 10} 08:00`,
        tags: n < 18 ? [TOPICS[n % 3]] : null,
      }),
    ),
  );
  const legend = (name) => groupsOf(fields.get(name), 20).map(({ label, members }) => `${label}: ${members.length}`);
  assert.equal(suggestField(fields), "tags");
  const dated = Array.from({ length: 20 }, (_, n) => parse(`{"day":"2024-03-0${(n % 5) + 1}","file":"${n % 2}.pdf"}`));
  assert.equal(suggestField(valuesByField(dated)), "file");
  assert.deepEqual(legend("tags"), ["barley: 6", "oats: 6", "wheat: 6", "No value: 2"]);
  assert.deepEqual(legend("n"), ["0 – 3: 4", "4 – 7: 4", "8 – 11: 4", "12 – 15: 4", "16 – 19: 4"]);
  assert.equal(legend("at")[0], "2024-03-10 – 2024-03-13: 4");
  assert.equal(legend("id").at(-1), "Other values: 10");
});

test("the map draws from the whole index, colours by a field, and opens a vector", async (t) => {
  // In key order each topic is a run of 1,500, so the first page of a listing would hold only one.
  const rows = Array.from({ length: 4500 }, (_, n) => ({
    key: `${TOPICS[n % 3]}#${n}`,
    data: { float32: clustered(n % 3, n, 3) },
    metadata: { topic: TOPICS[n % 3], paint: n % 2 ? "red" : "blue" },
  }));
  await world.server.createIndex("mapping", "grains", {}, rows);
  const page = await world.open(t, "#/mapping/grains/map");
  await sees(page, "1,000 vectors from all over the index.");
  const legend = async () => (await page.locator(".map-legend bdi").allTextContents()).sort();
  assert.deepEqual(await legend(), TOPICS);
  for (const count of await page.locator(".map-legend .muted").allTextContents())
    assert.ok(Math.abs(count - 333) < 60, count);

  await page.getByRole("button", { name: /^oats/ }).click();
  await page.locator(".dots > :not(.faded)").last().click();
  assert.match(await page.locator(".full-key").textContent(), /^oats#/);
  await page.keyboard.press("Escape");
  await page.getByRole("application").press("ArrowRight");
  const pointedAt = await page.locator(".pointed .key").textContent();
  await page.keyboard.press("Enter");
  assert.equal(await page.locator(".full-key").textContent(), pointedAt);
  await page.keyboard.press("Escape");

  await labelled(page, "Colour by").selectOption("paint");
  await page.reload();
  await eventually(legend, ["blue", "red"]);
  const fills = () =>
    page.locator(".dots > *").evaluateAll((dots) => [...new Set(dots.map((dot) => getComputedStyle(dot).fill))].sort());
  assert.deepEqual(await fills(), ["rgb(0, 0, 255)", "rgb(255, 0, 0)"]);
  await labelled(page, "Colour by").selectOption("topic");
  assert.equal((await fills()).length, 3);
});
