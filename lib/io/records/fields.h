/* The JSON fields of a record's parts, described once for writing and reading.
 */
#pragma once

#include "lib/model/record.h"

G_BEGIN_DECLS

typedef enum
{
  FID_FIELD_COUNT, /* a gint or guint that is not negative */
  FID_FIELD_FLAG,
  FID_FIELD_NAME, /* absent when empty */
  FID_FIELD_CHOICE, /* an enumeration, by name */
  FID_FIELD_NUMBERS, /* one number, or a list of @count */
  FID_FIELD_POINTS, /* four lists of @count numbers */
  FID_FIELD_QUATERNION,
  FID_FIELD_DISTORTION, /* as many as the camera has */
  FID_FIELD_FOCAL_SIGMA, /* in pixels, from the camera's covariance */
} FidRecordFieldType;

typedef struct
{
  const gchar *name; /* NULL ends a table */
  FidRecordFieldType type;
  gsize offset;
  guint count;
  gboolean required; /* for reading */
  gsize flag_offset; /* of a gboolean that says if it is there; 0 if always */
  gboolean sparse; /* not written while it is all zero */
  const gchar *const *choices;
} FidRecordField;

extern const FidRecordField fid_marker_fields[];
extern const FidRecordField fid_chessboard_corner_fields[];
extern const FidRecordField fid_pose_fields[];
extern const FidRecordField fid_motion_fields[];
extern const FidRecordField fid_camera_fields[]; /* offsets into a FidRecord */

/* The names of FidShutter's sideways. */
extern const gchar *const fid_readout_axes[];

/* How many doubles a field of numbers, points or a quaternion holds. */
guint fid_field_n_numbers (const FidRecordField *field);

/* The fewest digits that read back as the same number, in any locale. */
void fid_append_number (GString *out, gdouble number);
void fid_append_seconds (GString *out, guint64 nanoseconds);

G_END_DECLS
