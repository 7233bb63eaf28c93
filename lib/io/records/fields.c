#include "lib/io/records/fields.h"

#include "lib/model/chessboard-corner.h"
#include "lib/model/marker.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"

#define MARKER(member) offsetof (FidMarker, member)
#define CORNER(member) offsetof (FidChessboardCorner, member)
#define POSE(member) offsetof (FidPose, member)
#define MOTION(member) offsetof (FidMotion, member)
#define RECORD(member) offsetof (FidRecord, member)

static const gchar *const states[] = { "starting", "tracking", "coasting",
  NULL };
static const gchar *const lens_models[] = { "pinhole", "fisheye", NULL };
const gchar *const fid_readout_axes[] = { "vertical", "horizontal", NULL };

const FidRecordField fid_marker_fields[] = {
  { "id", FID_FIELD_COUNT, MARKER (id), .required = TRUE },
  { "dictionary", FID_FIELD_NAME, MARKER (dictionary) },
  { "corners", FID_FIELD_POINTS, MARKER (corners), 2, .required = TRUE },
  { "covariance", FID_FIELD_NUMBERS, MARKER (covariance), 64,
      .flag_offset = MARKER (has_covariance) },
  { "skew", FID_FIELD_POINTS, MARKER (skew), 2,
      .flag_offset = MARKER (has_skew) },
  { "corrected_bits", FID_FIELD_COUNT, MARKER (corrected_bits) },
  { "confidence", FID_FIELD_NUMBERS, MARKER (confidence), 1 },
  { "visible", FID_FIELD_NUMBERS, MARKER (visible), 1,
      .flag_offset = MARKER (partial) },
  { "track", FID_FIELD_COUNT, MARKER (track), .sparse = TRUE },
  { "target", FID_FIELD_NAME, MARKER (target) },
  { "target_corners", FID_FIELD_POINTS, MARKER (model), 3, .sparse = TRUE },
  { "rejected", FID_FIELD_FLAG, MARKER (rejected), .sparse = TRUE },
  { NULL },
};

const FidRecordField fid_chessboard_corner_fields[] = {
  { "marker", FID_FIELD_COUNT, CORNER (marker), .required = TRUE },
  { "dictionary", FID_FIELD_NAME, CORNER (dictionary) },
  { "corner", FID_FIELD_COUNT, CORNER (corner), .required = TRUE },
  { "position", FID_FIELD_NUMBERS, CORNER (position), 2, .required = TRUE },
  { "covariance", FID_FIELD_NUMBERS, CORNER (covariance), 4, .required = TRUE },
  { "skew", FID_FIELD_NUMBERS, CORNER (skew), 2, .sparse = TRUE },
  { "target", FID_FIELD_NAME, CORNER (target) },
  { "rejected", FID_FIELD_FLAG, CORNER (rejected), .sparse = TRUE },
  { NULL },
};

const FidRecordField fid_pose_fields[] = {
  { "target", FID_FIELD_NAME, POSE (target), .required = TRUE },
  { "relative_to", FID_FIELD_NAME, POSE (relative_to) },
  { "quaternion_wxyz", FID_FIELD_QUATERNION, POSE (rigid.rotation),
      .required = TRUE },
  { "translation", FID_FIELD_NUMBERS, POSE (rigid.translation), 3,
      .required = TRUE },
  { "normal", FID_FIELD_NUMBERS, POSE (normal), 3 },
  { "distance", FID_FIELD_NUMBERS, POSE (distance), 1 },
  { "direction", FID_FIELD_NUMBERS, POSE (direction), 3 },
  { "covariance", FID_FIELD_NUMBERS, POSE (covariance), 36,
      .flag_offset = POSE (has_covariance) },
  { "camera_jacobian", FID_FIELD_NUMBERS, POSE (camera_jacobian),
      6 * FID_N_INTRINSICS, .flag_offset = POSE (has_camera_jacobian) },
  { "axis_sigma", FID_FIELD_NUMBERS, POSE (axis_sigma), 1 },
  { "bias_share", FID_FIELD_NUMBERS, POSE (bias_share), 1 },
  { "reprojection_error", FID_FIELD_NUMBERS, POSE (reprojection_error), 1 },
  { "ambiguity", FID_FIELD_NUMBERS, POSE (ambiguity), 1 },
  { "calibrated", FID_FIELD_FLAG, POSE (calibrated) },
  { "camera_quaternion_wxyz", FID_FIELD_QUATERNION, POSE (camera.rotation) },
  { "camera_position", FID_FIELD_NUMBERS, POSE (camera.translation), 3 },
  { "alternative_quaternion_wxyz", FID_FIELD_QUATERNION,
      POSE (alternative.rotation), .flag_offset = POSE (has_alternative) },
  { "alternative_translation", FID_FIELD_NUMBERS,
      POSE (alternative.translation), 3,
      .flag_offset = POSE (has_alternative) },
  { "alternative_covariance", FID_FIELD_NUMBERS, POSE (alternative_covariance),
      36, .flag_offset = POSE (has_alternative_covariance) },
  { "alternative_camera_jacobian", FID_FIELD_NUMBERS,
      POSE (alternative_camera_jacobian), 6 * FID_N_INTRINSICS,
      .flag_offset = POSE (has_alternative_camera_jacobian) },
  { "alternative_reprojection_error", FID_FIELD_NUMBERS,
      POSE (alternative_reprojection_error), 1,
      .flag_offset = POSE (has_alternative_reprojection_error) },
  { "homography", FID_FIELD_NUMBERS, POSE (homography), 9,
      .flag_offset = POSE (has_homography) },
  { NULL },
};

const FidRecordField fid_motion_fields[] = {
  { "target", FID_FIELD_NAME, MOTION (target), .required = TRUE },
  { "relative_to", FID_FIELD_NAME, MOTION (relative_to) },
  { "state", FID_FIELD_CHOICE, MOTION (state), .choices = states },
  { "quaternion_wxyz", FID_FIELD_QUATERNION, MOTION (rigid.rotation) },
  { "translation", FID_FIELD_NUMBERS, MOTION (rigid.translation), 3 },
  { "velocity", FID_FIELD_NUMBERS, MOTION (velocity), 3 },
  { "omega", FID_FIELD_NUMBERS, MOTION (omega), 3, .required = TRUE },
  { "omega_camera", FID_FIELD_NUMBERS, MOTION (omega_camera), 3 },
  { "omega_sigma", FID_FIELD_NUMBERS, MOTION (omega_sigma), 3 },
  { "omega_covariance", FID_FIELD_NUMBERS, MOTION (omega_covariance), 9 },
  { "omega_raw", FID_FIELD_NUMBERS, MOTION (omega_raw), 3,
      .flag_offset = MOTION (has_omega_raw) },
  { "angle", FID_FIELD_NUMBERS, MOTION (angle), 1 },
  { "aliased", FID_FIELD_FLAG, MOTION (aliased) },
  { NULL },
};

const FidRecordField fid_camera_fields[] = {
  { "fx", FID_FIELD_NUMBERS, RECORD (camera.fx), 1, .required = TRUE },
  { "fy", FID_FIELD_NUMBERS, RECORD (camera.fy), 1, .required = TRUE },
  { "cx", FID_FIELD_NUMBERS, RECORD (camera.cx), 1, .required = TRUE },
  { "cy", FID_FIELD_NUMBERS, RECORD (camera.cy), 1, .required = TRUE },
  { "skew", FID_FIELD_NUMBERS, RECORD (camera.skew), 1 },
  { "model", FID_FIELD_CHOICE, RECORD (camera.model), .choices = lens_models },
  { "distortion", FID_FIELD_DISTORTION, RECORD (camera) },
  { "calibrated", FID_FIELD_FLAG, RECORD (calibrated) },
  { "rectified", FID_FIELD_FLAG, RECORD (rectified), .sparse = TRUE },
  { "learnt", FID_FIELD_FLAG, RECORD (camera.learnt) },
  { "focal_sigma", FID_FIELD_FOCAL_SIGMA, RECORD (camera), .sparse = TRUE },
  { "readout", FID_FIELD_NUMBERS, RECORD (camera.shutter.readout), 1,
      .flag_offset = RECORD (camera.shutter.has_readout) },
  { "readout_axis", FID_FIELD_CHOICE, RECORD (camera.shutter.sideways),
      .sparse = TRUE, .choices = fid_readout_axes },
  { "exposure", FID_FIELD_NUMBERS, RECORD (camera.shutter.exposure), 1,
      .flag_offset = RECORD (camera.shutter.has_exposure) },
  /* After "focal_sigma", which it overrides. */
  { "covariance", FID_FIELD_NUMBERS, RECORD (camera.covariance),
      FID_N_INTRINSICS *FID_N_INTRINSICS, .sparse = TRUE },
  { "given_focal", FID_FIELD_NUMBERS, RECORD (given_focal), 1, .sparse = TRUE },
  { NULL },
};

guint
fid_field_n_numbers (const FidRecordField *field)
{
  if (field->type == FID_FIELD_QUATERNION)
    return 4;
  return field->type == FID_FIELD_POINTS ? 4 * field->count : field->count;
}

void
fid_append_number (GString *out, gdouble number)
{
  static const gchar *const formats[] = { "%.15g", "%.16g", "%.17g" };
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  /* Adding zero turns -0, which JSON readers disagree on, into 0. */
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_ascii_formatd (text, sizeof (text), formats[i], number + 0.0);
    if (g_ascii_strtod (text, NULL) == number)
      break;
  }
  g_string_append (out, text);
}

void
fid_append_seconds (GString *out, guint64 nanoseconds)
{
  g_string_append_printf (out, "%" G_GUINT64_FORMAT ".%09u",
      nanoseconds / 1000000000, (guint) (nanoseconds % 1000000000));
  while (out->str[out->len - 1] == '0' && out->str[out->len - 2] != '.')
    g_string_truncate (out, out->len - 1);
}
