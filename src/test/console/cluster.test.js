// The page of a cluster's nodes.
import assert from "node:assert/strict";
import { test } from "node:test";
import { link, sees, showsKeys, useConsole } from "./support/browser.js";
import { line, startNode } from "./support/server.js";

const world = useConsole((server) => server.createIndex("shared", "points", {}, line(2)), startNode);

test("a node's console leads from the buckets to its nodes, and on to an index that one writes", async (t) => {
  const page = await world.open(t);
  await link(page, "Cluster").click();
  await sees(page, "Writer");
  const [node] = JSON.parse(await world.server.call("GET", "/?clusterStatus")).nodes;
  const cells = await page.getByRole("table", { name: "Nodes" }).getByRole("cell").allTextContents();
  assert.deepEqual(cells.slice(0, 3), [node.name, node.version, "1"]);
  await link(page, "shared/points").click();
  await showsKeys(page, ["p00", "p01"]);
});
