// Our MAVLink as node-mavlink reads it, against a flight that is worked out
// here, from the vehicle's side and in north, east and down.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import dgram from "node:dgram";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { PassThrough, Readable } from "node:stream";
import test from "node:test";
import mavlink from "node-mavlink";

const { common, minimal, standard } = mavlink;
const REGISTRY = { ...minimal.REGISTRY, ...standard.REGISTRY, ...common.REGISTRY };
const { BODY_FRD, LOCAL_FRD, LOCAL_NED } = common.MavFrame;
const DEGREE = Math.PI / 180;
const RATE = 30;
const FOCAL = 500;

const add = (a, b, k = 1) => a.map((x, i) => x + k * b[i]);
const scale = (a, k) => a.map((x) => k * x);
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const transpose = (m) => m[0].map((_, j) => m.map((row) => row[j]));
const apply = (m, a) => m.map((row) => dot(row, a));
const multiply = (a, b) => a.map((row) => apply(transpose(b), row));

function fromEuler([roll, pitch, yaw]) {
  const [sr, sp, sy] = [roll, pitch, yaw].map(Math.sin);
  const [cr, cp, cy] = [roll, pitch, yaw].map(Math.cos);
  return [
    [cp * cy, sr * sp * cy - cr * sy, cr * sp * cy + sr * sy],
    [cp * sy, sr * sp * sy + cr * cy, cr * sp * sy - sr * cy],
    [-sp, sr * cp, cr * cp],
  ];
}

const toEuler = ([w, x, y, z]) => [
  Math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)),
  Math.asin(2 * (w * y - z * x)),
  Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)),
];

function assertNear(actual, expected, most) {
  assert.ok(Math.hypot(...add(actual, expected, -1)) <= most,
    `${actual} is not within ${most} of ${expected}`);
}

// The vehicle sways about a point. Its rates are in its own frame.
function vehicleAt(centre, t) {
  const place = (s) => add(centre,
    [0.2 * Math.sin(1.3 * s), 0.2 * Math.cos(0.9 * s), 0.2 * Math.sin(0.7 * s)]);
  const angles = (s) =>
    [0.08 * Math.sin(3.1 * s), 0.08 * Math.cos(2.3 * s), 0.2 * Math.sin(0.8 * s)];
  const toBody = transpose(fromEuler(angles(t)));
  const turn = multiply(toBody, fromEuler(angles(t + 1e-6)));
  return {
    position: place(t),
    angles: angles(t),
    toBody,
    velocity: apply(toBody, scale(add(place(t + 1e-6), place(t), -1), 1e6)),
    omega: scale([turn[2][1], turn[0][2], turn[1][0]], 1e6),
  };
}

// `right` and `top` are the paper's directions in the world, and `axes` are the
// picture's right and down and the line of sight in the vehicle.
const FLOOR = { right: [0, 1, 0], top: [1, 0, 0] };
const WALL = { right: [0, 1, 0], top: [0, 0, -1] };
const SCENES = [
  { ...FLOOR, centre: [0, 0, -2], options: [], offset: [0, 0, 0],
    axes: [[0, 1, 0], [-1, 0, 0], [0, 0, 1]] },
  { ...WALL, centre: [-2, 0, 0], options: ["camera-mount=forward"],
    offset: [0, 0, 0], axes: [[0, 1, 0], [0, 0, 1], [1, 0, 0]] },
  { ...FLOOR, centre: [0, -1.1, -1.8],
    options: ["camera-mount=0,-60,90,0.2,-0.1,0.05"], offset: [0.2, -0.1, 0.05],
    axes: [[-1, 0, 0], [0, -Math.sqrt(0.75), 0.5], [0, 0.5, Math.sqrt(0.75)]] },
];
const GRID = {
  option: "board=grid:2x2,size=0.3,gap=0.2",
  centres: [[-0.25, 0.25], [0.25, 0.25], [-0.25, -0.25], [0.25, -0.25]],
};
const MARKER = { option: "marker-size=0.3", centres: [[0, 0]] };

function seededNormal() {
  let state = 1;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return () =>
    Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

function film(scene, target, { frames, noise = 0, hidden = () => false }) {
  const normal = seededNormal();
  return Array.from({ length: frames }, (_, frame) => {
    const vehicle = vehicleAt(scene.centre, frame / RATE);
    const project = (x, y) => {
      const world = add(scale(scene.right, x), scene.top, y);
      const body = apply(vehicle.toBody, add(world, vehicle.position, -1));
      const [u, v, depth] = apply(scene.axes, add(body, scene.offset, -1));
      return [319.5 + FOCAL * u / depth + noise * normal(),
        239.5 + FOCAL * v / depth + noise * normal()];
    };
    const markers = target.centres.map(([x, y], id) => ({ id,
      corners: [[-1, 1], [1, 1], [1, -1], [-1, -1]].map(([i, j]) =>
        project(x + 0.15 * i, y + 0.15 * j)) }));
    return JSON.stringify({ time: frame / RATE, width: 640, height: 480,
      markers: hidden(frame) ? [] : markers }) + "\n";
  }).join("");
}

const decode = (packet) =>
  packet.protocol.data(packet.payload, REGISTRY[packet.header.msgid]);

async function fly(scene, target, settings, ...options) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "mavlink-"));
  fs.writeFileSync(path.join(folder, "in"), film(scene, target, settings));
  execFileSync("gst-launch-1.0", ["filesrc", "location=in", "!", "poseimport", "!",
    "planarpose", `calibration=fx=${FOCAL},fy=${FOCAL},cx=319.5,cy=239.5`,
    target.option, "!", "ekfangvel", "!", "poseexport", "format=mavlink",
    ...scene.options, ...options, "!", "filesink", "location=out"], { cwd: folder });
  const bytes = fs.readFileSync(path.join(folder, "out"));
  fs.rmSync(folder, { recursive: true });

  const packets =
    await mavlink.createMavLinkStream(Readable.from([bytes])).toArray();
  assert.equal(packets.reduce((sum, p) => sum + p.buffer.length, 0), bytes.length);
  packets.forEach(({ header }, i) => assert.deepEqual(
    [header.magic, header.seq, header.sysid, header.compid], [0xfd, i % 256, 1, 191]));
  return (kind) => packets.map(decode).filter((message) => message instanceof kind);
}

const truthOf = (scene, message) =>
  vehicleAt(scene.centre, Number(message.timeUsec) / 1e6);
const positionOf = ({ x, y, z }) => [x, y, z];
const velocityOf = (m) => [m.vx, m.vy, m.vz];
const omegaOf = (m) => [m.rollspeed, m.pitchspeed, m.yawspeed];

for (const scene of SCENES) {
  test(`a map, with ${scene.options[0] ?? "nothing set"}`, async () => {
    const sent = await fly(scene, GRID, { frames: 61 });

    assert.equal(sent(common.Odometry).length, 61);
    for (const [frame, message] of sent(common.Odometry).entries()) {
      const truth = truthOf(scene, message);

      assert.deepEqual([message.frameId, message.childFrameId, message.estimatorType],
        [LOCAL_FRD, BODY_FRD, common.MavEstimatorType.VISION]);
      assertNear(positionOf(message), truth.position, 1e-4);
      assertNear(toEuler(message.q), truth.angles, 1e-4);
      if (frame < 2)
        assert.ok(Number.isNaN(message.vx + message.velocityCovariance[0]));
      if (frame >= 30) {
        assertNear(velocityOf(message), truth.velocity, 0.2);
        assertNear(omegaOf(message), truth.omega, 0.1);
      }
    }

    assert.equal(sent(common.LandingTarget).length, 61);
    for (const message of sent(common.LandingTarget)) {
      const truth = truthOf(scene, message);
      const body = apply(truth.toBody, scale(truth.position, -1));
      const [u, v, depth] = apply(scene.axes, add(body, scene.offset, -1));

      assert.deepEqual([message.frame, message.positionValid, message.type],
        [BODY_FRD, 1, common.LandingTargetType.VISION_FIDUCIAL]);
      assertNear(positionOf(message), body, 1e-4);
      assertNear([message.distance, message.angleX, message.angleY],
        [Math.hypot(...body), Math.atan(u / depth), Math.atan(v / depth)], 1e-4);
      if (scene.top === FLOOR.top && message.q.some(Boolean))
        assertNear(fromEuler(toEuler(message.q)).flat(), truth.toBody.flat(), 1e-3);
    }

    assert.deepEqual(
      sent(minimal.Heartbeat).map((m) => [m.type, m.autopilot, m.mavlinkVersion]),
      Array(3).fill([minimal.MavType.ONBOARD_CONTROLLER, minimal.MavAutopilot.INVALID, 3]));
  });
}

test("a marker is no map, and is not sent while it coasts", async () => {
  const hidden = (frame) => frame >= 10 && frame < 20;
  const sent = await fly(SCENES[0], MARKER, { frames: 30, hidden });

  assert.equal(sent(common.Odometry).length, 0);
  assert.deepEqual(
    sent(common.LandingTarget).map((m) => Math.round(Number(m.timeUsec) * RATE / 1e6)),
    [...Array(30).keys()].filter((frame) => !hidden(frame)));
});

test("PX4's estimator finds the target from the tangents", async () => {
  const sent = await fly(SCENES[2], MARKER, { frames: 10 }, "autopilot=px4");

  assert.equal(sent(common.LandingTarget).length, 10);
  for (const message of sent(common.LandingTarget)) {
    const truth = truthOf(SCENES[2], message);
    const sensor = fromEuler([0, 0, 90 * DEGREE]); // LTEST_SENS_ROT's default
    const ray = apply(transpose(truth.toBody),
      apply(sensor, [message.angleX, message.angleY, 1]));

    assert.equal(message.positionValid, 0);
    assertNear(scale(ray, truth.position[2] / ray[2]), truth.position, 1e-3);
  }
});

test("ODOMETRY's covariances cover its errors", async (t) => {
  for (const scene of SCENES) {
    const sent = await fly(scene, GRID, { frames: 600, noise: 0.2 });
    const messages = sent(common.Odometry).filter((m) => !Number.isNaN(m.vx));
    const parts = {
      position: [positionOf, "position", "poseCovariance", [0, 6, 11]],
      attitude: [(m) => toEuler(m.q), "angles", "poseCovariance", [15, 18, 20]],
      velocity: [velocityOf, "velocity", "velocityCovariance", [0, 6, 11]],
      omega: [omegaOf, "omega", "velocityCovariance", [15, 18, 20]],
    };

    t.diagnostic(`${scene.options[0] ?? "down"}: ${messages.length} messages`);
    assert.ok(messages.length > 540);
    for (const [name, [read, field, matrix, diagonal]] of Object.entries(parts)) {
      const errors = messages.flatMap((m) => add(read(m), truthOf(scene, m)[field], -1));
      const sigmas = messages.flatMap((m) => diagonal.map((i) => Math.sqrt(m[matrix][i])));
      const share = errors.filter((e, i) => Math.abs(e) < 2 * sigmas[i]).length / errors.length;
      const [error, sigma] = [errors, sigmas].map((a) => Math.sqrt(dot(a, a) / a.length));

      t.diagnostic(`  ${name}: error ${error.toPrecision(2)}, sigma ` +
        `${sigma.toPrecision(2)}, ${Math.round(100 * share)}% within two sigma`);
      assert.ok(share > 0.85 && sigma < 4 * error, name);
    }
  }
});

test("the command gives PX4 the target in its local frame", { timeout: 60000 }, async (t) => {
  const socket = dgram.createSocket("udp4");
  const input = new PassThrough();
  const protocol = new mavlink.MavLinkProtocolV2(1, 1);
  const reports = [
    [minimal.Heartbeat, { type: 2, autopilot: minimal.MavAutopilot.PX4 }],
    [common.Attitude, {}], // of no use to us
    [common.AttitudeQuaternion, { q1: Math.SQRT1_2, q4: Math.SQRT1_2 }], // east
    [common.LocalPositionNed, { x: 10, y: 20, z: -3 }],
    [common.TimeSync, { tc1: 0n, ts1: 77n }],
  ].map(([kind, fields], i) => protocol.serialize(Object.assign(new kind(), fields), i));

  socket.on("message", (bytes) => input.write(bytes));
  socket.once("message", (_, { port, address }) => {
    const timer = setInterval(() => socket.send(reports, port, address), 20);
    input.on("close", () => clearInterval(timer));
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const command = spawn("fiducial", ["measure", "--marker-size", "0.1",
    "--mavlink", `udp:127.0.0.1:${socket.address().port}`,
    "--camera-mount", "down,0.3,0,0.1",
    "gst:markertestsrc is-live=true motion=still distance=0.5 ! " +
    "video/x-raw,width=320,height=240,framerate=10/1"], { stdio: "ignore" });
  t.after(async () => {
    command.kill("SIGINT");
    await once(input.destroy(), "close");
    socket.close();
  });

  let target, answer;
  for await (const packet of mavlink.createMavLinkStream(input)) {
    const message = decode(packet);

    if (message instanceof common.TimeSync)
      answer = message;
    if (message instanceof common.LandingTarget && message.frame === LOCAL_NED)
      target = message;
    if (target && answer)
      break;
  }
  assert.equal(target.positionValid, 1);
  assertNear(positionOf(target), [10, 20.3, -2.4], 0.01);
  assert.deepEqual([answer.ts1, answer.targetSystem, answer.targetComponent], [77n, 1, 1]);
  assertNear([Number(target.timeUsec) / 1e3, Number(answer.tc1) / 1e6],
    [Date.now(), Date.now()], 30000);
});
