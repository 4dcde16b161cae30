// The console's modules that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { epochSeconds } from "../../main/resources/console/lib/dates.js";
import { buildFilter, readFilter, toConditions } from "../../main/resources/console/lib/filter.js";
import { formatBytes, formatPercent } from "../../main/resources/console/lib/format.js";
import { bestLanguage, LANGUAGES } from "../../main/resources/console/lib/i18n.js";
import { readList, readVector } from "../../main/resources/console/lib/input.js";
import { parse, pretty, stringify } from "../../main/resources/console/lib/json.js";
import { project } from "../../main/resources/console/lib/projection.js";
import { missedRows } from "../../main/resources/console/lib/recall.js";

const INDEX = { dimension: 3, metric: "cosine" };

test("JSON keeps its numbers, its order and its odd names", () => {
  const text = String.raw`{"b":9007199254740993,"2":1.50,"1":[-0,1E+400,true,null],"__proto__":{"\"}":"\\"},"":[]}`;
  assert.equal(stringify(parse(text)), text);
  assert.equal(stringify(parse(pretty(parse(text)))), text);
});

test("a vector reads the same however it was pasted", () => {
  for (const text of [
    "0.1, -2, 300",
    "[0.1,-2,3e2]",
    "[\r\n  0.1,\r\n  -2,\r\n  300,\r\n]\r\n",
    "0.1，-2，300",
    "【０．１、－２、３００】",
    "\ufeff.1\t−2.\u00a0+300",
    "[[ 0.1 -2.  300. ]]",
    "(0.1, -2, 300),",
    "array([0.1, -2, 300], dtype=float32)",
    '{"float32": [0.1, -2, 300]}',
  ]) {
    assert.deepEqual(readVector(text, INDEX), [0.1, -2, 300], text);
  }
});

test("a wrong vector is refused with its cause", () => {
  for (const [text, cause] of [
    ["[]", /Enter 3 numbers/],
    ["1, 2", /Found 2 numbers, but this index needs 3/],
    ["1,,2,3", /Number 2 is missing/],
    ["1, NaN, 3", /“NaN” at position 2 is not a number/],
    ["1, 0x10, 3", /not a number/],
    ["[1, 2], [3]", /not a number/],
    ["1, 2, 1e39", /position 3 is too large/],
    ["0, 0, 1e-46", /cannot all be zero/],
  ]) {
    assert.throws(() => readVector(text, INDEX), cause, text);
  }
  assert.deepEqual(readVector("0 0 0", { dimension: 3, metric: "euclidean" }), [0, 0, 0]);
});

test("a list is values between commas, or a flat JSON array", () => {
  assert.equal(stringify(readList("a， b c,", "text")), '["a","b c"]');
  assert.equal(stringify(readList("1.50, 2", "number")), "[1.50,2]");
  assert.equal(stringify(readList('["a,b", 1.50, true]', "text")), '["a,b",1.50,true]');
  assert.throws(() => readList("[[1]]", "text"), /only text, numbers and booleans/);
});

test("a filter passes through the builder unchanged", () => {
  for (const text of [
    '{"id":{"$eq":9007199254740993}}',
    '{"year":{"$eq":"2020"}}',
    '{"$and":[{"at":{"$gte":"2024-03-01 09:30+02"}},{"loc.day":{"$eq":"2024-03-01"}}]}',
    '{"$or":[{"a":{"$in":["x,y"," z",""]}},{"b":{"$nin":[1.50,"1"]}},{"c":{"$exists":false}}]}',
    '{"$and":[{"a":{"$in":["[1]"]}},{"b":{"$startsWith":" "}},{"c":{"$in":[true,false]}}]}',
  ]) {
    assert.equal(stringify(buildFilter(toConditions(readFilter(text)))), text);
  }
  assert.equal(
    stringify(buildFilter(toConditions(readFilter('{"a":1,"b":{"$gt":2,"$lt":3}}')))),
    '{"$and":[{"a":{"$eq":1}},{"b":{"$gt":2}},{"b":{"$lt":3}}]}',
  );
});

test("the builder declines a filter whose meaning it would change", () => {
  for (const text of [
    '{"$or":[{"a":1,"b":2},{"c":3}]}',
    '{"$or":[{},{"c":3}]}',
    '{"$and":[{"$or":[{"a":1}]}]}',
    '{"$and":[]}',
    '{"a":{"$gt":"1"}}',
    '{"a":{"$like":"x"}}',
    '{"a":"two\\nlines"}',
  ]) {
    assert.equal(toConditions(readFilter(text)), undefined, text);
  }
  assert.throws(() => readFilter('{"a":1,"a":2}'), /appears twice/);
  assert.throws(() => readFilter(`{"a":${"[".repeat(300)}${"]".repeat(300)}}`), /nested more than/);
});

test("dates are read as the server reads them", () => {
  const instant = Date.UTC(2024, 2, 1) / 1000;
  for (const text of [
    "2024-03-01",
    "2024-03-01 00",
    "2024-02-29T24:00:00Z",
    "2024-03-01t02:30+0230",
    "2024-02-29T23:00:00,0-01",
  ]) {
    assert.equal(epochSeconds(text), instant, text);
  }
  for (const text of [
    "2023-02-29",
    "2024-03-00",
    "2024-3-1",
    "03/01/2024",
    "2024-03-01T24:01",
    "2024-03-01Z",
    "2024",
  ]) {
    assert.ok(Number.isNaN(epochSeconds(text)), text);
  }
});

test("the plot keeps the distances of points that lie in a plane, at any scale", () => {
  for (const scale of [1e-30, 1, 1e30]) {
    const flat = [0, 1, 2, 3, 4, 5].map((n) => [(n * n) % 7, (n * 5) % 3]);
    const { xs, ys, varianceKept } = project(
      flat.map(([a, b]) => [0.6 * a + 9, 0.8 * a, 4, b].map((value) => value * scale)),
    );
    assert.ok(varianceKept > 0.999999);
    flat.forEach(([a, b], i) => {
      const drawn = Math.hypot(xs[i] - xs[0], ys[i] - ys[0]) / scale;
      assert.ok(Math.abs(drawn - Math.hypot(a - flat[0][0], b - flat[0][1])) < 1e-6);
    });
  }
  const same = project([[1], [1]]);
  assert.ok([...same.xs, ...same.ys].every((value) => value === 0));
});

test("recall forgives a tie for last place and nothing else", () => {
  const rows = (distances) => Object.entries(distances).map(([key, distance]) => ({ key, distance }));
  const exact = rows({ a: 1, b: 2, c: 3 });
  assert.deepEqual(missedRows(rows({ a: 1, b: 2, d: 3 }), exact), []);
  assert.deepEqual(missedRows(rows({ a: 1, c: 3, d: 3 }), exact), rows({ b: 2 }));
  assert.deepEqual(missedRows(rows({ a: 1, b: 2, e: 4 }), exact), rows({ c: 3 }));
});

test("figures are rounded without flattery", () => {
  assert.deepEqual([0.99999, 0.7, 1].map(formatPercent), ["99.9%", "70%", "100%"]);
  assert.deepEqual([0, 1536, 2 ** 42].map(formatBytes), ["0 B", "1.5 KiB", "4 TiB"]);
});

test("the browser's languages choose the script", () => {
  const wishes = [["zh-TW"], ["zh-Hant-CN"], ["fr", "zh-HK"], ["zh"], ["zh-Hans-HK"], ["en-GB", "zh"], ["fr"]];
  assert.deepEqual(wishes.map(bestLanguage), ["zh-Hant", "zh-Hant", "zh-Hant", "zh-Hans", "zh-Hans", "en", "en"]);
});

test("every translation fills in the same values as the English", () => {
  const names = (message) => [...new Set(message.match(/\{\w+\}/g))].sort();
  for (const { messages } of Object.values(LANGUAGES)) {
    for (const [id, english] of Object.entries(LANGUAGES.en.messages)) {
      assert.deepEqual(names(messages[id]), names(english), id);
    }
  }
});
