// Full-text and hybrid search.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  button,
  download,
  eventually,
  hasMistake,
  labelled,
  link,
  sees,
  showsKeys,
  useConsole,
} from "./support/browser.js";
import { line } from "./support/server.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const NOTES = [
  { text: "Barley ripens first, in the dry weeks of early summer.", title: "Barley" },
  { text: `The harvest ${MARKUP} begins when harvesters arrive, and harvesting lasts a month.`, title: "Harvest" },
  {
    text: `${"Nothing happens in winter. ".repeat(60)}Then comes the harvest. ${"All rest. ".repeat(99)}`,
    title: "Year",
  },
  { text: "Oats want rain.", title: ["Oats", "Late harvest", "麥子的收割"] },
];

let post;
const world = useConsole(async (server) => {
  const textSearchConfigurations = [{ metadataKey: "text", language: "en" }, { metadataKey: "title" }];
  const metadata = { nonFilterableMetadataKeys: ["text"], textSearchConfigurations };
  post = await server.createIndex(
    "farm",
    "notes",
    { metadata },
    line(4).map((row, n) => ({ ...row, metadata: NOTES[n] })),
  );
});

const rowOf = (page, key) => page.locator("tbody tr", { has: button(page, key) });
const marksOf = (page, key) => rowOf(page, key).locator("mark").allTextContents();
const scoresOf = async (page, key) =>
  Object.fromEntries(
    await rowOf(page, key)
      .locator(".scores > div")
      .evaluateAll((lines) => lines.map((each) => [...each.children].map((part) => part.textContent))),
  );

async function ask(text, more) {
  const queryTexts = ["text", "title"].map((metadataKey) => ({ metadataKey, text }));
  return JSON.parse(await post("queryVectors", { queryTexts, topK: 10, returnScores: true, ...more })).vectors;
}

test("words alone find passages, with their matches marked as text and each field's score", async (t) => {
  const page = await world.open(t, "#/farm/notes/query");
  await button(page, "Run query").click();
  await hasMistake(labelled(page, "Query vector"), "Enter words, a vector or both.");
  await labelled(page, "Words").fill("harvest onerror");
  await page.keyboard.press("Enter");
  const hits = await ask("harvest onerror");
  await showsKeys(
    page,
    hits.map(({ key }) => key),
  );
  assert.equal(hits.length, 3);
  assert.deepEqual(await marksOf(page, "p01"), ["harvest", "onerror", "harvesters", "harvesting", "Harvest"]);
  assert.equal(await rowOf(page, "p01").locator(".passage").textContent(), NOTES[1].text);
  assert.equal(await page.locator("main img").count(), 0);
  assert.match(await rowOf(page, "p02").locator(".passage p").textContent(), /^….*Then comes the harvest.*…$/);
  await sees(rowOf(page, "p03"), "title Late harvest, …");

  const byField = hits[0].scores.bm25Scores;
  assert.deepEqual(await scoresOf(page, "p01"), {
    BM25: (byField[0].score + byField[1].score).toFixed(2),
    ...Object.fromEntries(byField.map(({ metadataKey, score }) => [metadataKey, score.toFixed(2)])),
  });
  assert.equal(await button(page, "Check recall").count(), 0);
  await sees(page.locator(".plot"), "3 hits");

  const searched = (name) => page.getByRole("checkbox", { name, exact: true });
  await searched("text").uncheck();
  await labelled(page, "Words").fill("收割");
  await page.keyboard.press("Enter");
  await page.reload();
  await showsKeys(page, ["p03"]);
  assert.equal((await marksOf(page, "p03")).join(""), "收割");
  assert.ok(!(await searched("text").isChecked()));
  await labelled(page, "Words").fill("rain");
  await page.keyboard.press("Enter");
  await sees(page, "No searched field has any of these words.");
  await searched("title").uncheck();
  await hasMistake(labelled(page, "Words"), "at least one field");
});

test("words and a vector are fused, and the scores download with the hits", async (t) => {
  const page = await world.open(t, "#/farm/notes/query?like=p00&words=oats");
  const hits = await ask("oats", { queryVector: { float32: [0, 0, 0] } });
  await showsKeys(page, ["p03", "p00", "p01", "p02"]);
  assert.deepEqual(await scoresOf(page, "p00"), { Fused: hits[1].scores.fused.toFixed(4), Distance: "0.0000" });
  assert.deepEqual(Object.keys(await scoresOf(page, "p03")), ["Fused", "Distance", "BM25", "text", "title"]);
  const [header, first] = (await download(page, "csv")).text.split("\r\n");
  assert.equal(header, '\ufeff"key","fused","distance","bm25.text","bm25.title","text","title"');
  assert.ok(first.startsWith(`"p03",${hits[0].scores.fused},3,${hits[0].scores.bm25Scores[0].score},`), first);

  await button(page, "Clear the vector").click();
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p03"]);
});

test("an index is created with text fields, and others are added, built and removed", async (t) => {
  await world.server.call("PUT", "/fresh/");
  const call = (operation, body) => world.server.call("POST", `/fresh/?${operation}`, { indexName: "notes", ...body });
  const page = await world.open(t, "#/fresh");
  const dialog = page.getByRole("dialog");
  await button(page, "Create index").first().click();
  await labelled(dialog, "Name").fill("notes");
  await labelled(dialog, "Dimension").fill("3");
  await labelled(dialog, "Fields to search by words").fill("text");
  await labelled(dialog, "Language of the text").selectOption({ label: "English" });
  await button(dialog, "Create").click();
  await sees(page, "No vectors yet");
  await call("putVectors", {
    vectors: [{ key: "one", data: { float32: [1, 0, 0] }, metadata: { 標題: "小麦的收获" } }],
  });
  await link(page, "Settings").click();
  const listed = async () => (await page.locator(".text-keys td:not(.actions)").allTextContents()).join(" ");
  await eventually(listed, "text English Active");

  // A real build cannot be held at a chosen point.
  let isHeld = true;
  await page.route(/getVectorIndex/, async (route) => {
    const json = await (await route.fetch()).json();
    const added = json.index.metadata?.textSearchConfigurations?.find((key) => key.language === "zh");
    if (isHeld && added) added.status = "BUILDING";
    await route.fulfill({ json });
  });
  await button(page, "Add a field").click();
  await labelled(dialog, "Field").fill("text");
  await hasMistake(labelled(dialog, "Field"), "already");
  await labelled(dialog, "Field").fill("標題");
  await labelled(dialog, "Language of the text").selectOption("zh");
  await button(dialog, "Add").click();
  await eventually(listed, "text English Active 標題 Chinese Building");
  assert.ok(await button(page, "Stop searching text").isDisabled());
  await link(page, "Query").click();
  await sees(page.locator(".search-in"), "Building");
  isHeld = false;
  await page.locator(".search-in .status:visible").waitFor({ state: "detached" });
  await page.unrouteAll({ behavior: "wait" });
  await labelled(page, "Words").fill("小麦");
  await page.keyboard.press("Enter");
  await eventually(() => page.locator("mark").allTextContents(), ["小麦"]);

  await link(page, "Settings").click();
  for (const [name, left] of [
    ["text", "標題 Chinese Active"],
    ["標題", ""],
  ]) {
    await button(page, `Stop searching ${name}`).click();
    await button(dialog, "Remove").click();
    await eventually(listed, left);
  }
  await link(page, "Query").click();
  await link(page, "Set up search by words").waitFor();
});
