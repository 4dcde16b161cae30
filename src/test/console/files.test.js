// Reading and writing files, without a browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { planImport } from "../../main/resources/console/files/plan.js";
import { MOST_FILE_BYTES, readText } from "../../main/resources/console/files/text.js";
import { toCsv, toJsonLines } from "../../main/resources/console/files/writers.js";
import { parse, stringify } from "../../main/resources/console/lib/json.js";
import { finish } from "./support/work.js";

const INDEX = { dimension: 2, metric: "cosine", nonFilterableKeys: ["long"] };

const plan = (text, keyField) => finish(planImport(text, INDEX, keyField));
const rowsOf = (text) =>
  plan(text).rows.map(({ key, vector, metadata }) => `${key} ${vector} ${stringify(metadata ?? {})}`);

test("the usual text forms give the same rows", () => {
  for (const text of [
    '{"key":"a","data":{"float32":[1,2]},"metadata":{"n":1.50}}\n\n{"key":"b","distance":3,"data":{"float32":[3,4]}}',
    '{"ID":"a","Embedding":[1,2],"n":1.50}\r\n{"ID":"b","Embedding":[3,4e0],"n":NaN}\r\n',
    '[\n {"id":"a","vector":"[1,2]","n":1.50},\n {"id":"b","vector":[3,4],"n":null}\n]',
    '{"indexName":"x","vectors":[{"id":"a","values":[1,2],"metadata":{"n":1.50}},{"id":"b","values":[3,4]}]}',
    '{"result":{"points":[{"id":"a","vector":[1,2],"payload":{"n":1.50}},{"id":"b","vector":[3,4],"payload":{}}]}}',
    '{"ids":["a","b"],"embeddings":[[1,2],[3,4]],"documents":null,"metadatas":[{"n":1.50},null]}',
    '{"id":{"0":"a","1":"b"},"emb":{"0":[1,2],"1":[3,4]},"n":{"0":1.50,"1":null}}',
    '{"columns":["id","embedding","n"],"index":[0,1],"data":[["a",[1,2],1.50],["b",[3,4],null]]}',
    'key,vector,metadata\r\na,"[1, 2]","{""n"":1.50}"\r\nb,"[3,4]",\r\n',
    ",id,embedding,metadata\n0,a,[1. 2.],\"{'n': np.float64(1.50), 'gone': nan}\"\n1,b,[3. 4.],{}",
    ",ids,embeddings,metadatas\n0,a,[1. 2.],{'n': 1.50}\n1,b,[3. 4.],",
    ",0,1,n\na,1,2,1.50\nb,3,4,",
    '{"columns":["embedding","n"],"index":["a","b"],"data":[[[1,2],1.50],[[3,4],null]]}',
    "id\tv1\tv0\tn\na\t2\t1\t1.50\nb\t4\t3\t\n",
    'id; embedding; n\na; {1,2}; 1.50\n\n "b" ;3 4;NaN',
  ]) {
    assert.deepEqual(rowsOf(text), ['a 1,2 {"n":1.50}', "b 3,4 {}"], text);
  }
  for (const text of [
    "[[1,2],[3,4]]",
    "[1,2]\n[3,4]",
    "1.0e+00,2\n3,4",
    "1 2\n3 4\n",
    "0,1\n1,2\n3,4",
    ",0,1\n0,1,2\n1,3,4",
  ]) {
    assert.deepEqual(rowsOf(text), ["0 1,2 {}", "1 3,4 {}"], text);
  }
});

test("a key and a vector need no header, and a first row is never taken for one", () => {
  for (const text of ['a,"[1,2]"\nb,"[3,4]"', "a,1.0,2.0\nb,3.0,4.0"]) {
    assert.deepEqual(rowsOf(text), ["a 1,2 {}", "b 3,4 {}"], text);
  }
  assert.throws(() => plan('a,"[1,2]",x\nb,"[3,4]",y'), /No field holds the vector/);
});

test("a CSV column has a type only if all its cells do", () => {
  const text = `id,vector,zip,big,ok,tags,note
007,1 2,02134,9007199254740993,True,"['it\\'s', ""\\u9ea5""]","two
lines, ""quoted"""
8,3 4,90210,1,False,[],[1] see above`;
  assert.deepEqual(rowsOf(text), [
    String.raw`007 1,2 {"zip":"02134","big":9007199254740993,"ok":true,"tags":["it's","麥"],"note":"two\nlines, \"quoted\""}`,
    '8 3,4 {"zip":"90210","big":1,"ok":false,"tags":[],"note":"[1] see above"}',
  ]);
});

test("PostgreSQL's booleans and arrays are read as such, and its JSON as JSON", () => {
  assert.deepEqual(rowsOf('id,embedding,on,tags,ids,doc\n1,"{1,2}",t,"{a,""b, \\""c""}","{7,NULL}","{""a"": ""b""}"'), [
    String.raw`1 1,2 {"on":true,"tags":["a","b, \"c"],"ids":[7],"doc":{"a":"b"}}`,
  ]);
});

test("bad rows are named by line, and the rest are kept", () => {
  const { rows, problems, badCount, repeatedCount } = plan(`{"id":"a","vector":[1,2],"n":1}
{"id":"b","vector":[1,2,3]}
{"id":"c","vector":[1,
{"id":"d","vector":[1,NaN]}

{"vector":[1,2]}
{"id":"e","vector":[0,0]}
{"id":"f","vector":[1,1e39]}
{"id":"a","vector":[5,6],"n":2}`);
  assert.deepEqual(
    rows.map(({ key, vector }) => [key, vector]),
    [["a", [5, 6]]],
  );
  assert.deepEqual([badCount, repeatedCount], [6, 1]);
  [
    /^Line 2: Found 3/,
    /^Line 3: The JSON is not valid/,
    /^Line 4: .*position 2/,
    /^Line 6: “id” is missing/,
    /^Line 7: .*zero/,
  ].forEach((expected, n) => {
    assert.match(problems[n], expected);
  });
  assert.match(plan('id,vector\n"a\nb",1 2\nc,[1,2]').problems[0], /^Line 4: The header names 2 columns/);
});

test("keys may come from another field, and a row past a default limit earns a warning", () => {
  const text = `{"id":1,"url":"u","vector":[1,2],"long":"${"x".repeat(3000)}"}\n{"id":1,"url":"v","vector":[1,2],"text":"${"麥".repeat(700)}"}`;
  assert.deepEqual(
    plan(text, "url").rows.map(({ key }) => key),
    ["u", "v"],
  );
  assert.deepEqual(
    plan(text, "").rows.map(({ key }) => key),
    ["0", "1"],
  );
  assert.match(plan(text).warning, /^Line 2: “text” has 2,100 bytes/);
});

test("a file that cannot be imported is refused with its cause", async () => {
  for (const [text, cause] of [
    ["", /no rows/],
    ["id,vector\n", /no rows/],
    ['{"id":"a","text":"no numbers"}', /No field holds the vector/],
    ['[\n{"id":"a","vector":[1,2]},\n{"id":"b","vec', /Line 3: The JSON is not valid/],
    ['id,vector\na,"[1,2]\n', /Line 2: A quoted cell/],
    ["the 0.1 0.2\n, 0.3 0.4", /No field holds the vector/],
    ["id,vector,id\na,1 2,b", /“id” appears twice/],
    [`{"id":${"[".repeat(100_000)}`, /nested more than/],
    ["[1,2]\n".repeat(100_001), /more than 100,000 rows/],
  ]) {
    assert.throws(() => plan(text), cause, text.slice(0, 40));
  }
  const spaces = Buffer.alloc(MOST_FILE_BYTES + 1, " ");
  for (const [bytes, cause] of [
    [Buffer.from("PAR1\x15\x04"), /Parquet/],
    [gzipSync(Buffer.from("\x93NUMPY\x01", "latin1")), /NumPy/],
    [Buffer.from([2, 0, 0, 0, 0, 0, 128, 63]), /not a text file/],
    [Buffer.from("id\ncaf\xe9,", "latin1"), /--encoding/],
    [gzipSync("id,vector\na,1 2").subarray(0, 20), /damaged/],
    [spaces, /more than 50 MiB/],
    [gzipSync(spaces, { level: 1 }), /more than 50 MiB/],
  ]) {
    await assert.rejects(readText(new Blob([bytes])), cause);
  }
});

test("byte-order marks and gzip are undone", async () => {
  for (const bytes of [Buffer.from("\ufeff麥"), Buffer.from("\ufeff麥", "utf16le"), gzipSync("麥")]) {
    assert.equal(await readText(new Blob([bytes])), "麥");
  }
});

test("no cell of a CSV starts a formula, whichever separator a spreadsheet expects", () => {
  const texts = ["=1+1", " @SUM(1)", "\t+1", "-2+3", "＝1", "a;=1", 'a;"=1', "a\n=1", "a\t=1", "\u200b=1"];
  const csv = toCsv(
    texts.map((text) => ({
      key: text,
      metadata: new Map([
        [text, text],
        ["list", [text]],
      ]),
    })),
  );
  assert.doesNotMatch(csv, /(^|[;\t\n]|,")[\s\p{Cf}"]*[=+\-@＝]/u);
  assert.equal(
    toCsv([
      { key: "=k", distance: 0.5, metadata: parse('{"n":-1.50,"loc":{"page":3},"none":null,"say":"\\"麥\\""}') },
      { key: "b", distance: 1, data: parse("[1,2]") },
    ]),
    '\ufeff"key","distance","n","loc.page","none","say","vector"\r\n"\'=k",0.5,-1.50,3,,"""麥""",\r\n"b",1,,,,,"[1,2]"\r\n',
  );
  assert.match(toCsv([{ key: "a", metadata: parse('{"key":1}') }]), /^\ufeff"key","metadata.key"/);
  assert.match(toCsv([{ key: "a", metadata: parse('{"a.b":1,"a":{"b":2}}') }]), /^\ufeff"key","metadata"\r/);
});

test("downloaded JSON Lines import back unchanged", () => {
  const metadata = '{"id":9007199254740993,"text":"=a\\n\\u0000麥","loc":{"to":null}}';
  const text = toJsonLines([{ key: "=k", distance: 1, data: parse("[0.1,2]"), metadata: parse(metadata) }]);
  assert.deepEqual(rowsOf(text), [`=k 0.1,2 ${metadata}`]);
});
