// Importing a file, and downloading rows.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, download, eventually, labelled, link, sees, showsKeys, useConsole } from "./support/browser.js";
import { line, startServer } from "./support/server.js";

const world = useConsole();

const jsonLines = (rows) => rows.map((row) => JSON.stringify(row)).join("\n");
const countOf = async (post) => JSON.parse(await post("getVectorIndex")).index.stats.vectorCount;

const pick = (page, name, content) =>
  page.locator("[type=file]").setInputFiles({ name, mimeType: "text/plain", buffer: Buffer.from(content) });

test("a file dropped on any tab is checked, shown, and written only when asked", async (t) => {
  const post = await world.server.createIndex("dropping", "docs", {});
  const page = await world.open(t, "#/dropping/docs/browse");
  await sees(page, "No vectors yet");
  const csv = 'id,url,embedding,text\n1,a,"[1,2,3]",<b>one</b>\n1,b,"[4,5,6]",two\n2,c,"[7,8]",three\n';
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "notes.csv"));
    return transfer;
  }, csv);
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await sees(page, "Line 4: Found 2 numbers, but this index needs 3.");
  await sees(page, "1 row repeats a key");
  await labelled(page, "Take keys from").selectOption("url");
  await sees(page, "<b>one</b>");
  await labelled(page, "Put before each key").fill("notes#");
  await sees(page, "notes#b");
  assert.equal(await countOf(post), 0);

  await button(page, "Import the 2 good rows").click();
  await sees(page, "Imported 2 vectors");
  assert.deepEqual(JSON.parse(await post("listVectors", { returnData: true, returnMetadata: true })).vectors, [
    { key: "notes#a", data: { float32: [1, 2, 3] }, metadata: { id: 1, text: "<b>one</b>" } },
    { key: "notes#b", data: { float32: [4, 5, 6] }, metadata: { id: 1, text: "two" } },
  ]);
  await button(page, "Another file").click();
  await pick(page, "it's.parquet", "PAR1");
  await sees(page, "Its format is Parquet");
  await sees(page, String.raw`sheaf import './it'\''s.parquet' --bucket dropping --index-name docs`);
});

test("an import stays under the write cap, outlasts a busy server and a change of screen, and can be stopped", async (t) => {
  const server = await startServer("--write-qps", "5");
  t.after(server.stop);
  const post = await server.createIndex("capped", "docs", {});
  const page = await world.open(t, "#/capped/docs/import", { origin: server.endpoint });
  await pick(page, "many.jsonl", jsonLines(line(3100)));
  const busy = { status: 429, json: { Error: { Code: "QpsLimitExceeded", Message: "Too fast." } } };
  await page.route(/putVectors/, (route) => route.fulfill(busy), { times: 1 });
  const held = new Promise((resolve) => page.once("response", () => page.route(/putVectors/, resolve, { times: 1 })));
  await button(page, "Import 3,100 vectors").click();
  const retry = await held;
  await sees(page, "Trying again");
  await button(page, "Stop").click();
  await retry.continue();
  await sees(page, "The import has stopped");
  await sees(page, "500 of 3,100 written");
  assert.equal(await countOf(post), 500);

  await page.evaluate("performance.clearResourceTimings()");
  await button(page, "Resume").click();
  await link(page, "Settings").click();
  await eventually(() => countOf(post), 3100);
  await link(page, "Import").click();
  await sees(page, "Imported 3,100 vectors");
  const starts = await page.evaluate(() =>
    performance
      .getEntriesByType("resource")
      .flatMap(({ name, startTime }) => (name.endsWith("putVectors") ? [startTime] : [])),
  );
  assert.equal(starts.length, 6);
  assert.ok(starts[5] - starts[0] > 1000, "Six puts fell in one second.");
});

test("a row that the server refuses is named by its line", async (t) => {
  const post = await world.server.createIndex("refusing", "docs", {});
  const rows = line(600);
  rows[549].metadata.note = "x".repeat(3000);
  const page = await world.open(t, "#/refusing/docs/import");
  await pick(page, "long.jsonl", jsonLines(rows));
  await sees(page, "Line 550: “note” has 3,000 bytes");
  await button(page, "Import 600 vectors").click();
  await sees(page, "Line 550: This is the row that the server names.");
  await sees(page, "500 of 600 written");
  assert.equal(await countOf(post), 500);
});

test("hits download as CSV, and a whole filtered list as JSON Lines", async (t) => {
  const formula = { key: "=1+1", data: { float32: [-1, 0, 0] }, metadata: { parity: "@odd" } };
  await world.server.createIndex("saving", "points", {}, [formula, ...line(1200)]);
  const page = await world.open(t, "#/saving/points/query?vector=-1+0+0&topK=2");
  await showsKeys(page, ["=1+1", "p00"]);
  assert.deepEqual(await download(page, "csv"), {
    name: "points-results.csv",
    text: `\ufeff"key","distance","parity","n"\r\n"'=1+1",0,"'@odd",\r\n"p00",1,"even",0\r\n`,
  });
  assert.match(
    (await download(page, "csv", { withData: true })).text,
    /"p00",1,"even",0,"\[0(\.0)?,0(\.0)?,0(\.0)?\]"/,
  );

  await page.goto(page.url().replace(/query\?.*/, `browse?filter={"parity":"odd"}`));
  await sees(page, "p01");
  const { text } = await download(page, "jsonl", { withData: true });
  const odd = line(1200).filter(({ metadata }) => metadata.parity === "odd");
  assert.deepEqual(
    text.trimEnd().split("\n").map(JSON.parse),
    odd.toSorted((a, b) => (a.key < b.key ? -1 : 1)),
  );
});

test("a list that is too long to download is refused, not cut short", async (t) => {
  await world.server.createIndex("large", "points", {}, line(10_001));
  const page = await world.open(t, "#/large/points/browse");
  await button(page, "Download").click();
  await button(page.getByRole("dialog"), "Download").click();
  await sees(page.getByRole("alert"), "sheaf export");
});
