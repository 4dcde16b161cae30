// Buckets, indexes, and browsing and inserting vectors.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, eventually, hasMistake, labelled, link, sees, showsKeys, useConsole } from "./support/browser.js";
import { line } from "./support/server.js";

const world = useConsole();
const keysOf = (vectors) => vectors.map(({ key }) => key);
const figure = (page, name) => page.locator(".figures div", { hasText: name }).locator("dd").textContent();

test("a bucket and an index are created, shown and deleted", async (t) => {
  const page = await world.open(t);
  const dialog = page.getByRole("dialog");
  await sees(page, "No buckets yet");
  await button(page, "Create bucket").first().click();
  await labelled(dialog, "Name").fill("My_Bucket");
  await hasMistake(labelled(dialog, "Name"), "lower-case");
  await labelled(dialog, "Name").fill("articles");
  await page.keyboard.press("Enter");

  await sees(page, "No indexes yet");
  await button(page, "Create index").first().click();
  await labelled(dialog, "Name").fill("chunks");
  await button(dialog, "Create").click();
  await hasMistake(labelled(dialog, "Dimension"), "whole number");
  await labelled(dialog, "Dimension").fill("5000");
  await sees(dialog, "5,000 is over the default limit of 4,096.");
  await button(dialog, "Create").click();
  await sees(dialog, "The server refused the request");
  await labelled(dialog, "Dimension").fill("384");
  await labelled(dialog, "Non-filterable fields").fill("text， source");
  await button(dialog, "Create").click();
  await sees(page, "No vectors yet");
  await link(page, "Settings").click();
  await eventually(
    async () => (await page.locator(".facts dd").allInnerTexts()).slice(0, 4),
    ["384", "Cosine", "float32", "text\nsource"],
  );

  await link(page, "Buckets").click();
  await button(page, "Delete articles").click();
  await button(dialog, "Delete").click();
  await sees(dialog, "Delete the bucket’s indexes first");
  await button(dialog, "Cancel").click();
  await link(page, "articles").click();
  await button(page, "Delete chunks").click();
  await button(dialog, "Delete").click();
  await hasMistake(labelled(dialog, "Type chunks to confirm"), "does not match");
  await page.keyboard.type("chunks\n");
  await sees(page, "No indexes yet");
  await link(page, "Buckets").click();
  await button(page, "Delete articles").click();
  await button(dialog, "Delete").click();
  await sees(page, "No buckets yet");
});

test("indexes are paged and searched, with their figures", async (t) => {
  const post = await world.server.createIndex("many", "full", {}, line(60));
  const names = Array.from({ length: 26 }, (_, n) => `i${n + 10}`);
  for (const indexName of names) await post("putVectorIndex", { indexName, dimension: 2 });
  const page = await world.open(t, "#/many");
  await showsKeys(page, ["full", ...names.slice(0, 24)]);
  const cells = page.locator("tbody tr").first().locator("td");
  await eventually(() => cells.nth(1).textContent(), "60");
  assert.match(await cells.nth(2).textContent(), /^[1-9][\d.,]* (B|KiB|MiB)$/);
  await button(page, "Next").click();
  await showsKeys(page, names.slice(24));
  await labelled(page, "Search by prefix").fill("fu");
  await showsKeys(page, ["full"]);
  await page.reload();
  await showsKeys(page, ["full"]);
});

test("indexing progress follows the server without a reload", async (t) => {
  await world.server.createIndex("progress", "points", {}, line(10));
  const page = await world.open(t);
  // A real build cannot be held at a chosen point.
  let stats = { vectorCount: 1000, unindexedCount: 250, segmentCount: 1, bytesOnDisk: 2048, settled: false };
  await page.route(/getVectorIndex/, async (route) => {
    const { index } = await (await route.fetch()).json();
    await route.fulfill({ json: { index: { ...index, stats } } });
  });
  await page.goto(`${page.url()}#/progress/points/browse`);
  await eventually(() => figure(page, "Indexing"), "75% indexed");
  stats = { ...stats, unindexedCount: 0, settled: true };
  await eventually(() => figure(page, "Indexing"), "Up to date");
});

test("the settings show the recall that the server has measured", async (t) => {
  await world.server.createIndex("measured", "points", {}, line(10));
  const page = await world.open(t, "#/measured/points/settings");
  await sees(page, "No query has been checked yet");
  // So small an index is scanned, and never checked.
  const recall = [
    { topK: 10, targetRecall: 0.97, filtered: true, checkedQueries: 1512, measuredRecall: 0.9741, effort: 1.84 },
  ];
  await page.route(/getVectorIndex/, async (route) => {
    const { index } = await (await route.fetch()).json();
    await route.fulfill({ json: { index: { ...index, stats: { ...index.stats, recall } } } });
  });
  await page.reload();
  const cells = page.getByRole("table", { name: "Recall of live queries" }).locator("td");
  await eventually(() => cells.allTextContents(), ["Top 10, with a filter", "0.970", "0.974", "1,512", "1.8×"]);
});

test("pages and filters survive a reload and Back", async (t) => {
  const vectors = line(60);
  await world.server.createIndex("paging", "points", {}, vectors);
  const page = await world.open(t, "#/paging/points/browse");
  await showsKeys(page, keysOf(vectors.slice(0, 25)));
  await button(page, "Next").click();
  await showsKeys(page, keysOf(vectors.slice(25, 50)));
  await page.keyboard.press("Enter");
  await showsKeys(page, keysOf(vectors.slice(50)));
  assert.ok(await button(page, "Next").isDisabled());
  await page.reload();
  await sees(page, "Page 3");
  await button(page, "Previous").click();
  await showsKeys(page, keysOf(vectors.slice(25, 50)));

  await button(page, "Filter").click();
  await labelled(page, "Field").fill("n");
  await labelled(page, "Operator").selectOption("$in");
  await labelled(page, "Value").fill("3, 58");
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p03", "p58"]);
  await page.reload();
  await showsKeys(page, ["p03", "p58"]);
  await labelled(page, "Type").selectOption("text");
  await button(page, "Apply filter").click();
  await sees(page, "No vector matches this filter");
  await page.goBack();
  await showsKeys(page, ["p03", "p58"]);
  await button(page, "Clear").click();
  await showsKeys(page, keysOf(vectors.slice(0, 25)));
});

test("selected vectors are deleted only after the warning", async (t) => {
  const post = await world.server.createIndex("deleting", "points", {}, line(4));
  const stored = async () => keysOf(JSON.parse(await post("listVectors")).vectors);
  const page = await world.open(t, "#/deleting/points/browse");
  await labelled(page, "Select all on this page").check();
  await labelled(page, "Select p02").uncheck();
  await button(page, "Delete selected").click();
  await sees(page, "Delete 3 vectors?");
  await sees(page, "This cannot be undone.");
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").waitFor({ state: "detached" });
  assert.equal((await stored()).length, 4);

  await button(page, "Delete selected").click();
  await button(page, "Delete").click();
  await showsKeys(page, ["p02"]);
  assert.deepEqual(await stored(), ["p02"]);
  await eventually(() => figure(page, "Vectors"), "1");
  await button(page, "p02").click();
  await button(page, "Delete").click();
  await button(page.getByRole("dialog", { name: "Delete this vector?" }), "Delete").click();
  await sees(page, "No vectors yet");
});

test("keys and metadata stay text, in tables, links and details", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  const keys = [markup, "=1+1", "a b+c&d=#?%41", "a/../b", "nul\0", "長".repeat(1024), "🌾"];
  const metadata = { [markup]: "<b>bold</b>" };
  const vectors = keys.map((key, n) => ({ key, data: { float32: [n, 0.25, -1] }, metadata }));
  await world.server.createIndex("texts", "odd", {}, vectors);
  const page = await world.open(t, "#/texts/odd/browse");
  const shown = keys.map((key) => key.replace("\0", "\\u0000"));
  await showsKeys(page, shown);
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"));
  for (const [n, key] of shown.entries()) {
    await page.locator(".key-button").nth(n).click();
    await page.reload();
    assert.equal(await page.locator(".full-key").textContent(), key);
    assert.equal(await page.locator("dialog dd").textContent(), "<b>bold</b>");
    assert.deepEqual((await page.locator(".numbers").textContent()).split(",").map(Number), [n, 0.25, -1]);
    assert.equal(await page.locator("main img, main b, dialog img, dialog b").count(), 0);
    await page.keyboard.press("Escape");
    await page.waitForURL((url) => !url.hash.includes("key="));
  }
  await labelled(page, "Look up a key").fill("a/../b");
  await page.keyboard.press("Enter");
  assert.equal(await page.locator(".full-key").textContent(), "a/../b");
  await page.keyboard.press("Escape");
  await labelled(page, "Look up a key").fill("b");
  await page.keyboard.press("Enter");
  await sees(page, "No vector has the key “b”");
});

test("several vectors are inserted at once, with mistakes shown first and numbers kept as written", async (t) => {
  const post = await world.server.createIndex("inserting", "docs", { distanceMetric: "cosine" });
  const page = await world.open(t, "#/inserting/docs/insert");
  let puts = 0;
  page.on("request", (request) => request.url().includes("putVectors") && puts++);
  const [first, second] = [1, 2].map((number) => page.getByRole("group", { name: `Vector ${number}` }));
  const data = (entry) => labelled(entry, "Data (3 numbers)");
  await labelled(first, "Key").fill("one");
  await data(first).fill("0.1, 0.2");
  await button(page, "Add another vector").click();
  await labelled(second, "Key").fill("one");
  await data(second).fill("0, 0, 0");
  for (const [name, type, value] of [
    ["id", "number", "9007199254740993"],
    ["tags", "list", "a，b"],
    ["draft", "boolean", "true"],
    ["year", "text", "2020"],
    ["id", "number", "1,50"],
  ]) {
    await button(first, "Add metadata field").click();
    await page.keyboard.type(name);
    await labelled(first, "Type").last().selectOption(type);
    await labelled(first, "Value").last().fill(value);
  }
  await button(page, "Insert").click();
  await hasMistake(data(first), "Found 2 numbers, but this index needs 3.");
  await hasMistake(labelled(first, "Field").last(), "appears twice");
  await hasMistake(labelled(first, "Value").last(), "Enter a number");
  await hasMistake(labelled(second, "Key"), "Vector 1 already has this key.");
  await hasMistake(data(second), "cannot all be zero");
  assert.equal(puts, 0);

  await link(page, "Browse").click();
  await sees(page, "No vectors yet");
  await link(page, "Insert").click();
  await data(first).fill("[0.5,\n 0.25,\n -1]");
  await labelled(first, "Field").last().fill("price");
  await labelled(first, "Value").last().fill("1.50");
  await labelled(second, "Key").fill("two");
  await data(second).fill("1，2，3");
  await button(page, "Insert").click();
  await sees(page, "Inserted 2 vectors");
  assert.equal(puts, 1);
  const stored = await post("listVectors", { returnData: true, returnMetadata: true });
  assert.ok(
    stored.includes('{"id":9007199254740993,"tags":["a","b"],"draft":true,"year":"2020","price":1.50}'),
    stored,
  );
  assert.deepEqual(
    JSON.parse(stored).vectors.flatMap((vector) => vector.data.float32),
    [0.5, 0.25, -1, 1, 2, 3],
  );
  await link(page, "Browse the index").click();
  await sees(page, "id 9007199254740993");
  await sees(page, "price 1.50");
});

test("loading, a lost connection and wrong links each have a screen", async (t) => {
  await world.server.createIndex("states", "points", {}, line(1));
  const page = await world.open(t, "#/states/missing/browse");
  await sees(page, "There is no such index");
  const go = (fragment) => page.goto(`${world.server.endpoint}/-/console/${fragment}`);
  await go("#/nowhere");
  await sees(page, "There is no such bucket");
  await go("#/../..");
  await sees(page, "There is no such page");

  const held = new Promise((resolve) => page.route(/listVectors/, resolve, { times: 1 }));
  await go("#/states/points/browse");
  const request = await held;
  await labelled(page, "Loading").waitFor();
  await request.abort();
  await sees(page, "The server did not answer");
  await button(page, "Try again").click();
  await showsKeys(page, ["p00"]);
});
