// Nested metadata, nulls and dates.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, hasMistake, labelled, link, sees, showsKeys, useConsole } from "./support/browser.js";
import { line } from "./support/server.js";

const world = useConsole();

const withMetadata = (all) => line(all.length).map((row, n) => ({ ...row, metadata: all[n] }));

async function addField(scope, name, type, value) {
  await button(scope, "Add metadata field").click();
  await labelled(scope, "Field").last().fill(name);
  await labelled(scope, "Type").last().selectOption(type);
  if (value !== undefined) await labelled(scope, "Value").last().fill(value);
}

test("objects and nulls are entered, stored as written, and shown by path", async (t) => {
  const post = await world.server.createIndex("nesting", "docs", {});
  const page = await world.open(t, "#/nesting/docs/insert");
  await labelled(page, "Key").fill("one");
  await labelled(page, "Data (3 numbers)").fill("1 2 3");
  await addField(page, "owner", "null");
  await addField(page, "authors", "list", '[{"name": "A"}]');
  await addField(page, "loc", "object", "[3]");
  await hasMistake(labelled(page, "Value").last(), "JSON object");
  await labelled(page, "Value").last().fill('{"lines": {"from": 3.0, "to": null}}');
  await button(page, "Insert").click();
  await link(page, "Browse the index").click();
  const written = '{"owner":null,"authors":[{"name":"A"}],"loc":{"lines":{"from":3.0,"to":null}}}';
  assert.ok((await post("listVectors", { returnMetadata: true })).includes(written));
  await sees(page, "loc.lines.from 3.0");
  await button(page, "one").click();
  await page.locator(".numbers").waitFor();
  assert.deepEqual(await page.locator("dialog dt").allTextContents(), [
    "ownerNull",
    "authorsList",
    "loc.lines.fromNumber",
    "loc.lines.toNull",
  ]);
});

test("the builder suggests dotted paths, and compares dates as instants", async (t) => {
  const rows = withMetadata([
    { at: "2024-03-01T00:30:00+02:00", loc: { page: 1 }, by: [{ name: "A" }], raw: { a: 1 } },
    { at: "2024-03-01", loc: { page: 2 } },
    { at: "2024-03-02 08:00", loc: { page: null } },
  ]);
  await world.server.createIndex("dates", "docs", { metadata: { nonFilterableMetadataKeys: ["raw"] } }, rows);
  const page = await world.open(t, "#/dates/docs/browse");
  await showsKeys(page, ["p00", "p01", "p02"]);
  await button(page, "Filter").click();
  const suggested = await page.locator("datalist option").evaluateAll((options) => options.map(({ value }) => value));
  assert.deepEqual(suggested, ["at", "loc.page", "by.name"]);
  await labelled(page, "Field").fill("at");
  await labelled(page, "Operator").selectOption("$gte");
  assert.equal(await labelled(page, "Type").inputValue(), "date");
  await labelled(page, "Value").fill("2024-02-30");
  await hasMistake(labelled(page, "Value"), "Enter a date");
  await labelled(page, "Value").fill("２０２４－０３－０１");
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p01", "p02"]);

  await page.reload();
  await showsKeys(page, ["p01", "p02"]);
  assert.equal(await labelled(page, "Type").inputValue(), "date");
  await button(page, "Add condition").click();
  await labelled(page, "Field").last().fill("loc.page");
  await labelled(page, "Value").last().fill("2");
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p01"]);
  await labelled(page, "Operator").last().selectOption("$exists");
  await labelled(page, "Value").last().fill("false");
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p02"]);
});
