/* What is known of one frame, and its forms as text. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

#define FID_RECORD_MAX_SIZE (1 << 20)
#define FID_RECORD_NONE G_MAXUINT64

typedef struct
{
  guint64 frame; /* or FID_RECORD_NONE, as for the times */
  guint64 time; /* nanoseconds */
  guint64 capture_time; /* only where this frame repeats an earlier one */
  gint width, height; /* 0 if unknown */

  gboolean has_camera;
  FidCamera camera;
  gboolean calibrated;
  gboolean rectified;

  /* A list is NULL where nothing produced it. */
  GArray *markers; /* FidMarker */
  GArray *poses; /* FidPose */
  GArray *motions; /* FidMotion */
  GArray *truth; /* FidMotion */
} FidRecord;

/* Appends one line. */
void fid_record_write_json (const FidRecord *record, GString *out);

/* Append the header's line, and a line for each target. */
void fid_record_write_csv_header (GString *out);
void fid_record_write_csv (const FidRecord *record, GString *out);

/* Reads one JSON object. Clear @record afterwards, whatever the result. */
gboolean fid_record_parse (const gchar *text, FidRecord *record,
    GError **error);
void fid_record_clear (FidRecord *record);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidRecord, fid_record_clear)

G_END_DECLS
