// MCAP files, as the libraries inside Foxglove read them.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import rosmsg from "@foxglove/rosmsg";
import common from "@foxglove/rosmsg-msgs-common";
import serialization from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader, McapStreamReader } from "@mcap/core";

const SMALL = "video/x-raw,width=320,height=240";
const TWO_MARKERS =
  "gst:markertestsrc num-buffers=20 motion=tumble " +
  'board="grid:2x1,size=0.1,gap=0.03"';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "ros-"));
after(() => fs.rmSync(folder, { recursive: true }));

function run(command, ...args) {
  return execFileSync(command, args, { stdio: "pipe", maxBuffer: 1 << 26 });
}

function parseSchema(schema) {
  assert.equal(schema.encoding, "ros2msg");
  return rosmsg.parse(Buffer.from(schema.data).toString(), { ros2: true });
}

// Writing a message again must give the same bytes, so none is left over.
function decode(record, channels, schemas) {
  const channel = channels.get(record.channelId);
  const definitions = parseSchema(schemas.get(channel.schemaId));
  const message = new serialization.MessageReader(definitions)
    .readMessage(record.data);
  const again = new serialization.MessageWriter(definitions)
    .writeMessage(message);

  assert.equal(channel.messageEncoding, "cdr");
  assert.deepEqual(Buffer.from(again), Buffer.from(record.data));
  return { topic: channel.topic, time: record.logTime, ...message };
}

function readStream(bytes) {
  const reader = new McapStreamReader({ validateCrcs: true });
  const channels = new Map(), schemas = new Map(), messages = [];

  reader.append(bytes);
  for (let record; (record = reader.nextRecord()); ) {
    if (record.type === "Schema") schemas.set(record.id, record);
    if (record.type === "Channel") channels.set(record.id, record);
    if (record.type === "Message")
      messages.push(decode(record, channels, schemas));
  }
  return { messages, schemas, ended: reader.done() };
}

async function readIndexed(bytes, selection) {
  const reader = await McapIndexedReader.Initialize({
    readable: {
      size: async () => BigInt(bytes.length),
      read: async (at, size) => bytes.subarray(Number(at), Number(at + size)),
    },
  });
  const messages = [];

  for await (const record of reader.readMessages(selection))
    messages.push(decode(record, reader.channelsById, reader.schemasById));
  return { reader, messages };
}

const onTopic = (messages, topic) => messages.filter((m) => m.topic === topic);
const xyz = ({ x, y, z }) => [x, y, z];
const wxyz = (q) => [q.w, ...xyz(q)];
const seconds = ({ stamp }) => stamp.sec + stamp.nanosec / 1e9;

function assertNear(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  expected.forEach((value, i) =>
    assert.ok(Math.abs(actual[i] - value) <= tolerance,
      `${actual} is not ${expected}`));
}

function measure(...options) {
  const records = run("fiducial", "measure", "--format", "json", ...options);

  return {
    bytes: run("fiducial", "measure", "--format", "mcap", ...options),
    records: records.toString().trim().split("\n").map(JSON.parse),
  };
}

test("the schemas are ROS's own", () => {
  const { schemas } = readStream(run("gst-launch-1.0", "-q", "fakesrc",
    "num-buffers=1", "!", "poseexport", "format=mcap", "!", "fdsink"));
  const fields = ({ definitions }) => definitions.map(
    (field) => [field.type, field.name, !!field.isArray, field.arrayLength]);
  const plain = (name) => name.replace("/msg/", "/");

  assert.equal(schemas.size, 4);
  for (const schema of schemas.values()) {
    const types = parseSchema(schema);

    types[0].name = plain(schema.name);
    for (const type of types)
      assert.deepEqual(fields(type), fields(common.ros2humble[type.name]));
  }
});

test("a file that went through a pipe has the records' values", async () => {
  const { bytes, records } = measure("--relative-to", "0", TWO_MARKERS);
  const { reader, messages } = await readIndexed(bytes);
  const last = (topic) => onTopic(messages, topic).at(-1);
  const record = records.at(-1);
  const pose = record.poses.find(({ target }) => target === "1");
  const motion = record.motions.find(({ target }) => target === "0");

  assert.equal(reader.header.profile, "ros2");
  assert.equal(reader.statistics.messageCount, BigInt(messages.length));
  assert.deepEqual(readStream(bytes).messages, messages);
  assert.equal(onTopic(messages, "/camera_info").length, 20);

  const links = last("/tf").transforms;
  assert.deepEqual(links.map((t) => [t.header.frame_id, t.child_frame_id]),
    [["camera_optical_frame", "target_0"], ["target_0", "target_1"]]);
  assert.deepEqual(xyz(links[1].transform.translation), pose.translation);
  assert.deepEqual(wxyz(links[1].transform.rotation), pose.quaternion_wxyz);
  assertNear(pose.translation, [0.13, 0, 0], 0.002);

  const posed = last("/fiducial/target_1/pose");
  assertNear([seconds(posed.header)], [record.time], 1e-9);
  assert.deepEqual(xyz(posed.pose.pose.position), pose.translation);
  assert.equal(posed.pose.covariance[6 * 2 + 2], pose.covariance[6 * 5 + 5]);

  const { header, twist } = last("/fiducial/target_0/twist");
  assert.equal(header.frame_id, "target_0");
  assert.deepEqual(xyz(twist.twist.angular), motion.omega);
  assert.equal(twist.covariance[35], motion.omega_covariance[8]);

  const { fx, fy, cx, cy } = record.camera;
  assertNear(last("/camera_info").k, [fx, 0, cx, 0, fy, cy, 0, 0, 1], 0);
  assertNear(last("/camera_info").p, [fx, 0, cx, 0, 0, fy, cy, 0, 0, 0, 1, 0], 0);

  const part = await readIndexed(bytes,
    { topics: ["/camera_info"], startTime: 290000000n, endTime: 410000000n });
  assertNear(part.messages.map((m) => 30 * seconds(m.header)),
    [9, 10, 11, 12], 1e-6);
});

test("slow motion is stamped in real time", () => {
  const bytes = run("fiducial", "measure", "--format", "mcap", "--time-scale",
    "0.125", `gst:markertestsrc num-buffers=9 ! ${SMALL}`);

  assertNear([seconds(readStream(bytes).messages.at(-1).header)], [1 / 30], 1e-8);
});

test("a killed recorder leaves a readable file with wall-clock stamps", async () => {
  const file = path.join(folder, "killed.mcap");
  const start = Date.now() / 1000;
  const recorder = spawn("fiducial",
    ["measure", "-o", file, `gst:markertestsrc is-live=true ! ${SMALL}`],
    { stdio: "ignore" });

  try {
    while (!(fs.statSync(file, { throwIfNoEntry: false })?.size > 80000)) {
      assert.equal(recorder.exitCode, null);
      await sleep(20);
    }
  } finally {
    recorder.kill("SIGKILL");
  }
  const end = Date.now() / 1000;
  await once(recorder, "exit");

  const { messages, ended } = readStream(fs.readFileSync(file));
  const poses = onTopic(messages, "/fiducial/target_7/pose");
  assert.equal(ended, false);
  assert.ok(poses.length > 30);
  assert.ok(seconds(poses[0].header) > start);
  assert.ok(seconds(poses.at(-1).header) < end + 1);
  assertNear([Number(poses[0].time) / 1e9], [seconds(poses[0].header)], 1e-6);
});
