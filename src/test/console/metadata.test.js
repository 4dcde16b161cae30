// Nested metadata, nulls and dates; and counting, editing and deleting what is stored.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, eventually, hasMistake, labelled, link, sees, showsKeys, useConsole } from "./support/browser.js";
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

test("an edit sends only what changed, and keeps the vector, exact numbers and another writer's field", async (t) => {
  const post = await world.server.createIndex("editing", "docs", {});
  const untouched = String.raw`"id":9007199254740993,"blank":"","none":null,"text":"a\r\nb"`;
  const metadata = `{${untouched},"loc":{"page":1,"line":2,"end":null},"year":"2020","old":true}`;
  await post(
    "putVectors",
    `{"indexName":"docs","vectors":[{"key":"one","data":{"float32":[1,2,3]},"metadata":${metadata}}]}`,
  );
  const page = await world.open(t, "#/editing/docs/browse?key=one");
  await button(page, "Edit").click();
  const dialog = page.getByRole("dialog", { name: "Edit the metadata of “one”" });
  await post("updateVectors", { vectors: [{ key: "one", metadata: { theirs: 1 } }] });
  await labelled(dialog, "Value").nth(4).fill('{"page": 1.50, "end": null}');
  await labelled(dialog, "Type").nth(5).selectOption("number");
  await button(dialog, "Remove field").last().click();
  await addField(dialog, "note", "text", "x".repeat(3000));
  await button(dialog, "Save").click();
  await sees(dialog, "The server refused the request");
  await labelled(dialog, "Value").last().fill("新");
  await button(dialog, "Save").click();
  await sees(page.locator(".drawer"), "theirs");
  const stored = await post("getVectors", { keys: ["one"], returnData: true, returnMetadata: true });
  assert.ok(
    stored.includes(`{${untouched},"loc":{"page":1.50,"end":null},"year":2020,"theirs":1,"note":"新"}`),
    stored,
  );
  assert.deepEqual(JSON.parse(stored).vectors[0].data.float32, [1, 2, 3]);
  await page.keyboard.press("Escape");
  await sees(page.locator("td"), "loc.page 1.50");

  await button(page, "one").click();
  await button(page, "Edit").click();
  await post("deleteVectors", { keys: ["one"] });
  await labelled(dialog, "Value").first().fill("1");
  await button(dialog, "Save").click();
  await sees(dialog, "No vector has the key “one”");
});

test("fields are set and removed on the selected rows", async (t) => {
  const post = await world.server.createIndex("setting", "docs", {}, line(4));
  const page = await world.open(t, "#/setting/docs/browse");
  await labelled(page, "Select all on this page").check();
  await labelled(page, "Select p01").uncheck();
  await post("deleteVectors", { keys: ["p03"] });
  await button(page, "Set fields").click();
  await addField(page, "parity", "null");
  await addField(page, "reviewed", "boolean", "true");
  await button(page, "Save").click();
  await sees(page, "Updated 2 of 3 vectors");
  assert.deepEqual(
    JSON.parse(await post("listVectors", { returnMetadata: true })).vectors.map((row) => row.metadata),
    [
      { n: 0, reviewed: true },
      { n: 1, parity: "odd" },
      { n: 2, reviewed: true },
    ],
  );
});

test("a prefix and a filter are counted, and their matches deleted only after the count is confirmed", async (t) => {
  const rowsOf = (name, count) => line(count).map((row) => ({ ...row, key: `${name}#${row.key}` }));
  const post = await world.server.createIndex("matching", "docs", {}, [...rowsOf("doc1", 6), ...rowsOf("doc10", 120)]);
  const total = async () => JSON.parse(await post("countVectors")).count;
  const page = await world.open(t, "#/matching/docs/browse");
  const dialog = page.getByRole("dialog");
  await button(page, "Next").click();
  await sees(page, "Page 2");
  assert.equal(await button(page, "Delete all that match").count(), 0);
  await labelled(page, "Key prefix").fill("doc1#");
  await sees(page, /^6 vectors match/);
  await button(page, "Filter").click();
  await labelled(page, "Field").fill("parity");
  await labelled(page, "Value").fill("odd");
  await page.keyboard.press("Enter");
  await page.reload();
  await showsKeys(page, ["doc1#p01", "doc1#p03", "doc1#p05"]);
  await sees(page, /^3 vectors match/);

  // What is typed but not applied must play no part.
  await labelled(page, "Value").fill("even");
  await post("putVectors", { vectors: rowsOf("doc1", 8) });
  await button(page, "Delete all that match").click();
  await sees(dialog, "Delete the 4 vectors that match?");
  assert.deepEqual(await dialog.locator("pre").allTextContents(), ['"doc1#"', '{"parity": {"$eq": "odd"}}']);
  assert.equal(await total(), 128);
  await post("putVectors", { vectors: rowsOf("doc1", 10) });
  await button(dialog, "Delete").click();
  await sees(page, "Deleted 5 vectors");
  await sees(page, "No vector matches this filter");
  assert.equal(JSON.parse(await post("countVectors", { prefix: "doc1#", filter: { parity: "even" } })).count, 5);

  await button(page, "Clear").click();
  await labelled(page, "Key prefix").fill("doc10");
  await sees(page, "120 vectors match");
  await button(page, "Delete all that match").click();
  await button(dialog, "Delete").click();
  await hasMistake(labelled(dialog, "Type docs to confirm"), "does not match");
  await page.keyboard.type("docs\n");
  await sees(page, "No key starts with this prefix");
  await eventually(total, 5);
});
