"""Every accessor gives, from Python, what poseexport writes."""
import json
import unittest

import gi
import tap

gi.require_version("Gst", "1.0")
gi.require_version("GstFiducial", "1.0")
from gi.repository import Gst, GstFiducial  # noqa: E402

Gst.init(None)


def run(description, feed=None):
    """The last buffer of a pipeline, and its record."""
    pipeline = Gst.parse_launch(
        f"{description} ! tee name=t ! queue ! appsink name=buffers "
        "sync=false t. ! queue ! poseexport ! appsink name=text sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    if feed:
        pipeline.get_by_name("feed").emit("push-buffer", feed)
        pipeline.get_by_name("feed").emit("end-of-stream")
    last = {}
    for name in ("buffers", "text"):
        sink = pipeline.get_by_name(name)
        while sample := sink.emit("try-pull-sample", 60 * Gst.SECOND):
            last[name] = sample.get_buffer()
    pipeline.set_state(Gst.State.NULL)
    text = last["text"].extract_dup(0, last["text"].get_size())
    return last["buffers"], json.loads(text)


class Accessors(unittest.TestCase):
    def setUp(self):
        self.buffer, self.record = run(
            "markertestsrc num-buffers=8 distance=1.5 ! arucodetect ! "
            "planarpose ! ekfangvel")

    def check(self, item, fields, getters):
        for getter in getters.split():
            name = getter.split("_", 1)[1].replace(
                "quaternion", "quaternion_wxyz")
            self.assertEqual(getattr(item, getter)(), fields.get(name, []))

    def test_marker(self):
        meta = GstFiducial.buffer_get_fiducial_marker_meta(self.buffer)
        marker, fields = meta.get_marker(0), self.record["markers"][0]
        self.check(marker, fields, "get_id get_dictionary get_covariance "
                   "get_corrected_bits get_confidence get_track get_target")
        self.assertEqual(marker.get_corners(), sum(fields["corners"], []))
        self.assertEqual(marker.get_visible(), 1)
        self.assertFalse(marker.is_rejected())
        self.assertEqual(meta.get_size(), (640, 480))
        self.assertEqual(meta.get_capture_time(), self.buffer.pts)
        self.assertIsNone(meta.get_marker(meta.get_n_markers()))

    def test_pose(self):
        meta = GstFiducial.buffer_get_fiducial_pose_meta(self.buffer)
        self.check(meta.find_pose("7"), self.record["poses"][0],
                   "get_target get_quaternion get_translation get_normal "
                   "get_camera_quaternion get_camera_position get_distance "
                   "get_direction get_covariance get_reprojection_error "
                   "is_calibrated get_ambiguity get_homography "
                   "get_alternative_quaternion get_alternative_translation")
        self.assertEqual(meta.get_n_poses(), 1)
        self.assertIsNone(meta.find_pose("8"))

    def test_motion(self):
        for name, meta in (
            ("motions", GstFiducial.buffer_get_fiducial_motion_meta),
            ("truth", GstFiducial.buffer_get_fiducial_truth_meta),
        ):
            motion = meta(self.buffer).get_motion(0)
            self.check(motion, self.record[name][0],
                       "get_target get_quaternion get_translation get_angle "
                       "get_velocity get_omega get_omega_camera is_aliased "
                       "get_omega_sigma get_omega_covariance get_omega_raw")
            self.assertEqual(motion.get_state(),
                             GstFiducial.MotionState.TRACKING)

    def test_camera(self):
        meta = GstFiducial.buffer_get_fiducial_camera_meta(self.buffer)
        fields = self.record["camera"]
        self.check(meta, fields, "get_distortion is_calibrated")
        self.assertEqual(
            meta.get_intrinsics(),
            tuple(fields[key] for key in ("fx", "fy", "cx", "cy", "skew")))
        self.assertEqual(meta.get_lens_model(), GstFiducial.LensModel.PINHOLE)
        self.assertEqual(meta.project([0, 0, 2]), (True, 319.5, 239.5))
        self.assertFalse(meta.project([0, 0, -2])[0])

    def test_unknown_shutter(self):
        buffer, _ = run("markertestsrc num-buffers=1 ! arucodetect")
        meta = GstFiducial.buffer_get_fiducial_camera_meta(buffer)
        self.assertEqual(meta.get_readout()[:2], (False, 0))
        self.assertEqual(meta.get_exposure(), (False, 0))
        self.assertEqual(meta.get_focal_sigma(), 0)

    def test_learnt_camera(self):
        buffer, record = run(
            "markertestsrc num-buffers=45 motion=tumble exposure=8000000 "
            "readout-time=25000000 ! videoflip video-direction=90r ! "
            "arucodetect")
        meta = GstFiducial.buffer_get_fiducial_camera_meta(buffer)
        fields = record["camera"]
        self.check(meta, fields, "is_learnt get_focal_sigma")
        self.assertTrue(meta.is_learnt())
        self.assertEqual(
            meta.get_readout(),
            (True, fields["readout"], GstFiducial.ReadoutAxis.HORIZONTAL))
        self.assertEqual(meta.get_exposure(), (True, fields["exposure"]))

        markers = GstFiducial.buffer_get_fiducial_marker_meta(buffer)
        corner, skew = (record["markers"][0][key][2]
                        for key in ("corners", "skew"))
        deskewed = meta.deskew_corner(markers.get_marker(0), 2)
        for axis, at in enumerate(deskewed):
            self.assertAlmostEqual(
                at, corner[axis] - fields["readout"] * skew[axis])

    def test_item_outlives_its_buffer(self):
        meta = GstFiducial.buffer_get_fiducial_pose_meta(self.buffer)
        pose = meta.get_pose(0)
        del meta, self.buffer
        self.assertEqual(pose.get_translation(),
                         self.record["poses"][0]["translation"])


class OwnDetector(unittest.TestCase):
    def test_corners_give_a_pose(self):
        buffer = Gst.Buffer.new()
        buffer.pts = 0
        meta = GstFiducial.buffer_add_fiducial_marker_meta(buffer, 640, 480)
        meta.add_marker(3, "4x4_50", [295, 215, 345, 215, 345, 265, 295, 265])
        _, record = run("appsrc name=feed format=time caps=application/x-own "
                        "! planarpose calibration=500,500,320,240", buffer)
        self.assertAlmostEqual(record["poses"][0]["translation"][2], 1)


if __name__ == "__main__":
    tap.main()
