// The built jar, serving a new data folder on a free port.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const OWNER = { id: "console-owner", secret: "made-up-secret-for-tests" };

const JAR = fileURLToPath(new URL("../../../../target/sheaf.jar", import.meta.url));
const JAVA = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin", "java") : "java";
const JAVA_OPTIONS = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar", JAR];
const START_DEADLINE_MILLIS = 120_000;

async function waitForEndpoint(data, child, log) {
  for (const start = Date.now(); Date.now() - start < START_DEADLINE_MILLIS && child.exitCode === null; ) {
    try {
      return JSON.parse(await readFile(join(data, "server.json"), "utf8")).endpoint;
    } catch {
      await pause(50);
    }
  }
  child.kill();
  throw new Error(`The server did not start:\n${log.join("")}`);
}

export async function startServer(...flags) {
  const folder = await mkdtemp(join(tmpdir(), "sheaf-console-"));
  const data = join(folder, "data");
  const env = { ...process.env, SHEAF_ACCESS_KEY_ID: OWNER.id, SHEAF_ACCESS_KEY_SECRET: OWNER.secret };
  const uncapped = flags.includes("--write-qps") ? [] : ["--write-qps", "0"];
  const serve = ["serve", "--data", data, "--port", "0", ...uncapped, ...flags];
  const child = spawn(JAVA, [...JAVA_OPTIONS, ...serve], { env, cwd: folder });
  const log = [];
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => log.push(chunk));
  const exited = once(child, "exit");
  const endpoint = await waitForEndpoint(data, child, log);

  /** Calls the API as the owner. A body given as text is sent as it is. Returns the answer's text. */
  async function call(method, path, body) {
    const response = await fetch(endpoint + path, {
      method,
      headers: { Authorization: `Basic ${btoa(`${OWNER.id}:${OWNER.secret}`)}` },
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    assert.ok(response.ok, text);
    return text;
  }

  /** Creates an index, in a bucket of its own, and returns a function that calls its operations. */
  async function createIndex(bucket, indexName, settings, vectors = []) {
    const post = (operation, body) =>
      call("POST", `/${bucket}/?${operation}`, typeof body === "string" ? body : { indexName, ...body });
    await call("PUT", `/${bucket}/`);
    await post("putVectorIndex", { dataType: "float32", dimension: 3, distanceMetric: "euclidean", ...settings });
    for (let start = 0; start < vectors.length; start += 500) {
      await post("putVectors", { vectors: vectors.slice(start, start + 500) });
    }
    return post;
  }

  return {
    endpoint,
    call,
    createIndex,
    command: async (...words) =>
      (await promisify(execFile)(JAVA, [...JAVA_OPTIONS, ...words, "--data", data], { cwd: folder })).stdout,
    async stop() {
      child.kill();
      await exited;
      await rm(folder, { recursive: true });
    },
  };
}

/** The only node of a cluster, on an S3Proxy of its own. */
export async function startNode() {
  const folder = await mkdtemp(join(tmpdir(), "sheaf-store-"));
  const main = "src/test/java/dev/sheaf/storage/s3/LocalStore.java";
  const options = { cwd: join(JAR, "../.."), stdio: ["pipe", "pipe", "ignore"] };
  const store = spawn(JAVA, ["-XX:TieredStopAtLevel=1", "-cp", JAR, main, folder], options);
  const exited = once(store, "exit");
  for await (const text of createInterface(store.stdout)) {
    if (text === "") break;
    const [name, value] = text.split("=");
    process.env[name] = value;
  }
  const node = await startServer("--cluster").catch((error) => {
    store.stdin.end();
    throw error;
  });
  async function stop() {
    await node.stop();
    store.stdin.end();
    await exited;
    await rm(folder, { recursive: true });
  }
  return { ...node, stop };
}

/** Vectors p00, p01, … at (0,0,0), (1,0,0), …, so that every distance is plain to see. */
export const line = (count) =>
  Array.from({ length: count }, (_, n) => ({
    key: `p${String(n).padStart(2, "0")}`,
    data: { float32: [n, 0, 0] },
    metadata: { n, parity: n % 2 ? "odd" : "even" },
  }));
