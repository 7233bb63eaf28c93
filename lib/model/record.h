/* What is known of one frame. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/model/pose.h"

G_BEGIN_DECLS

#define FID_RECORD_NONE G_MAXUINT64

typedef struct
{
  guint64 frame; /* or FID_RECORD_NONE, as for the times */
  guint64 time; /* nanoseconds */
  guint64 capture_time; /* only where it differs from @time */
  gint width, height; /* 0 if unknown */

  gboolean has_camera;
  FidCamera camera;
  gboolean calibrated;
  gboolean rectified;
  gdouble given_focal; /* in widths, of a calibration that was refined; or 0 */

  /* A list is NULL where nothing produced it. */
  GArray *markers; /* FidMarker */
  GArray *chessboard_corners; /* FidChessboardCorner */
  GArray *poses; /* FidPose */
  GArray *motions; /* FidMotion */
  GArray *truth; /* FidMotion */

  gboolean has_real_time; /* the video is slow motion or a time lapse */
  guint64 real_time;

  guint64 unix_time; /* when a live picture was taken, or 0; is not saved */
} FidRecord;

/* The time that has passed in front of the camera. */
static inline guint64
fid_record_real_time (const FidRecord *record)
{
  return record->has_real_time ? record->real_time : record->time;
}

/* When the picture was taken, in the video's time. */
static inline guint64
fid_record_capture_time (const FidRecord *record)
{
  return record->capture_time != FID_RECORD_NONE ? record->capture_time
                                                 : record->time;
}

/* The same in real time, which is that of the rates. */
guint64 fid_record_real_capture_time (const FidRecord *record);

/* Whether @pose comes from a guessed lens that it takes to be exact. */
gboolean fid_record_assumes_lens (const FidRecord *record, const FidPose *pose);

/* @pose, with the error of such a lens in its covariance. */
FidPose fid_record_allow_for_lens (const FidRecord *record,
    const FidPose *pose);

void fid_record_clear (FidRecord *record);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidRecord, fid_record_clear)

G_END_DECLS
