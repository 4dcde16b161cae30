import assert from "node:assert/strict";
import { test } from "node:test";
import { button, eventually, hasMistake, labelled, link, sees, showsKeys, useConsole } from "./support/browser.js";
import { line } from "./support/server.js";

const world = useConsole(async (server) => {
  await server.createIndex("search", "points", { metadata: { nonFilterableMetadataKeys: ["text"] } }, line(40));
});

const headings = (page) => page.locator("th").allTextContents();

test("a query shows the nearest first, with its time and plot, and survives a reload", async (t) => {
  const page = await world.open(t, "#/search/points/query");
  await button(page, "Run query").click();
  await hasMistake(labelled(page, "Query vector"), "Enter 3 numbers");
  await labelled(page, "Query vector").fill("[7.25，0，0]");
  await labelled(page, "Top K").fill("3");
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p07", "p08", "p06"]);
  assert.deepEqual(await page.locator("td.number").allTextContents(), ["0.2500", "0.7500", "1.2500"]);
  await sees(page, /^in [\d.,]+\sms$/);
  await sees(page, "parity odd");

  const centre = async (selector) => {
    const { x, width } = await page.locator(selector).boundingBox();
    return x + width / 2;
  };
  const origin = await centre(".plot .origin");
  const offset = async (rank) => (await centre(`.plot [data-rank="${rank}"] circle`)) - origin;
  assert.ok(Math.abs((await offset(2)) / (await offset(3)) - 0.75 / -1.25) < 0.02);
  await button(page, "p08").hover();
  await page.locator('.plot .highlighted[data-rank="2"]').waitFor();

  await labelled(page, "Return distance").uncheck();
  await labelled(page, "Return metadata").uncheck();
  await button(page, "Run query").click();
  await eventually(() => headings(page), ["#", "Key", "Actions"]);
  await page.reload();
  await showsKeys(page, ["p07", "p08", "p06"]);
  assert.deepEqual(await headings(page), ["#", "Key", "Actions"]);
});

test("the filter moves between the builder and JSON, and its mistakes are named", async (t) => {
  const page = await world.open(t, "#/search/points/query?vector=0+0+0&topK=3");
  await showsKeys(page, ["p00", "p01", "p02"]);
  await button(page, "Add condition").click();
  await page.keyboard.type("text");
  await hasMistake(labelled(page, "Field"), "non-filterable");
  await labelled(page, "Field").fill("parity");
  await labelled(page, "Value").fill("odd");
  await button(page, "Add condition").click();
  await page.keyboard.type("n");
  await labelled(page, "Operator").last().selectOption("$gte");
  await labelled(page, "Value").last().fill("10.50");
  await button(page, "Run query").click();
  await showsKeys(page, ["p11", "p13", "p15"]);
  await labelled(page, "How conditions combine").selectOption("$or");
  await button(page, "Run query").click();
  await showsKeys(page, ["p01", "p03", "p05"]);

  await button(page, "JSON").click();
  const json = labelled(page, "Filter as JSON");
  assert.equal((await json.inputValue()).replace(/\s/g, ""), '{"$or":[{"parity":{"$eq":"odd"}},{"n":{"$gte":10.50}}]}');
  await json.fill("{n: 1}");
  await hasMistake(json, "not valid JSON");
  await json.fill('{"n": {"$like": 1}}');
  await page.keyboard.press("Control+Enter");
  await sees(page.getByRole("alert"), "is not an operator");
  await json.fill('{"$or": [{"n": 4, "parity": "even"}, {"n": 9}]}');
  await button(page, "Builder").click();
  await sees(page, "this filter stays as JSON");
  await button(page, "Run query").click();
  await showsKeys(page, ["p04", "p09"]);
  await json.fill('{"n": -1}');
  await button(page, "Builder").click();
  assert.equal(await labelled(page, "Value").inputValue(), "-1");
  await button(page, "Run query").click();
  await sees(page, "No results");
});

test("find similar works from a browsed row and from a hit, and Back returns", async (t) => {
  const page = await world.open(t, "#/search/points/browse");
  await link(page, "Find similar").first().click();
  await sees(page, "10 nearest to “p00”");
  await labelled(page, "Top K").fill("3");
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p00", "p01", "p02"]);
  await link(page, "Find similar").last().click();
  await showsKeys(page, ["p02", "p01", "p03"]);
  await page.goBack();
  await showsKeys(page, ["p00", "p01", "p02"]);
  await link(page, "Query").click();
  await button(page, "Try a stored vector").click();
  await sees(page, "10 nearest to");
});

test("check recall compares with an exact query and names what was missed", async (t) => {
  const page = await world.open(t, "#/search/points/query?vector=0+0+0&topK=4");
  const exact = page.waitForRequest((request) => request.postData()?.includes('"exact":true'));
  await button(page, "Check recall").click();
  await exact;
  await sees(page, "Recall 100%");

  // So small an index never misses, so the next search is made to.
  const missOne = (route) =>
    route.continue({ postData: { ...route.request().postDataJSON(), filter: { n: { $ne: 2 } } } });
  await page.route(/queryVectors/, missOne, { times: 1 });
  await button(page, "Run query").click();
  await showsKeys(page, ["p00", "p01", "p03", "p04"]);
  await button(page, "Check recall").click();
  await sees(page, "Recall 75%");
  assert.deepEqual(await page.locator(".recall li").allTextContents(), ["p02"]);
});
