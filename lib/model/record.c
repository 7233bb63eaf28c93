#include "lib/model/record.h"

#include "lib/camera/intrinsics.h"

#include <math.h>

guint64
fid_record_real_capture_time (const FidRecord *record)
{
  guint64 taken = fid_record_capture_time (record);
  gdouble scale;

  if (!record->has_real_time || record->time == 0 ||
      record->time == FID_RECORD_NONE)
    return taken;
  scale = (gdouble) record->real_time / (gdouble) record->time;
  return (guint64) fmin (round (scale * (gdouble) taken), 0x1p63);
}

gboolean
fid_record_assumes_lens (const FidRecord *record, const FidPose *pose)
{
  return !pose->calibrated && record->has_camera &&
      fid_intrinsics_sigma (&record->camera, FID_INTRINSIC_FOCAL) == 0;
}

/* The focal length's error is one of depth, to first order. A relative pose
 * does not tell where depth points. */
FidPose
fid_record_allow_for_lens (const FidRecord *record, const FidPose *pose)
{
  FidPose widened = *pose;
  FidCamera usual = { 0 };
  FidVec3 t = pose->rigid.translation;
  gdouble sigma;

  if (!fid_record_assumes_lens (record, pose))
    return widened;

  fid_intrinsics_assume_lens (&usual);
  sigma = fid_intrinsics_sigma (&usual, FID_INTRINSIC_FOCAL) *
      (*pose->relative_to ? fid_vec3_length (t) : t.z);
  for (gint i = *pose->relative_to ? 3 : 5; i < 6; i++)
    widened.covariance[6 * i + i] += fid_square (sigma);
  return widened;
}

void
fid_record_clear (FidRecord *record)
{
  g_clear_pointer (&record->markers, g_array_unref);
  g_clear_pointer (&record->chessboard_corners, g_array_unref);
  g_clear_pointer (&record->poses, g_array_unref);
  g_clear_pointer (&record->motions, g_array_unref);
  g_clear_pointer (&record->truth, g_array_unref);
}
