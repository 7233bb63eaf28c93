#include "lib/io/records/visitor.h"

#include "lib/camera/intrinsics.h"
#include "lib/io/records/fields.h"

static void
visit_number (FidRecordVisitor *visitor, const gchar *key, gdouble number)
{
  if (isfinite (number))
    visitor->number (visitor, key, number);
  else
    visitor->null (visitor, key);
}

static void
visit_numbers (FidRecordVisitor *visitor, const gchar *key,
    const gdouble *numbers, guint count)
{
  visitor->begin (visitor, key, FID_CONTAINER_LIST);
  for (guint i = 0; i < count; i++)
    visit_number (visitor, NULL, numbers[i]);
  visitor->end (visitor, FID_CONTAINER_LIST);
}

static void
visit_points (FidRecordVisitor *visitor, const gchar *key,
    const gdouble *numbers, guint n_axes)
{
  visitor->begin (visitor, key, FID_CONTAINER_LIST);
  for (guint i = 0; i < 4; i++)
    visit_numbers (visitor, NULL, numbers + i * n_axes, n_axes);
  visitor->end (visitor, FID_CONTAINER_LIST);
}

static void
visit_field (FidRecordVisitor *visitor, const FidRecordField *field,
    gconstpointer value)
{
  const gchar *key = field->name;
  const FidCamera *camera = value;

  switch (field->type) {
    case FID_FIELD_COUNT:
      visitor->count (visitor, key, *(const guint *) value);
      break;
    case FID_FIELD_FLAG:
      visitor->flag (visitor, key, *(const gboolean *) value);
      break;
    case FID_FIELD_NAME:
      visitor->text (visitor, key, value);
      break;
    case FID_FIELD_CHOICE:
      visitor->text (visitor, key, field->choices[*(const guint *) value]);
      break;
    case FID_FIELD_NUMBERS:
    case FID_FIELD_QUATERNION:
      if (field->count == 1)
        visit_number (visitor, key, *(const gdouble *) value);
      else
        visit_numbers (visitor, key, value, fid_field_n_numbers (field));
      break;
    case FID_FIELD_POINTS:
      visit_points (visitor, key, value, field->count);
      break;
    case FID_FIELD_DISTORTION:
      visit_numbers (visitor, key, camera->distortion, camera->n_distortion);
      break;
    case FID_FIELD_FOCAL_SIGMA:
      visit_number (visitor, key, fid_intrinsics_focal_sigma (camera));
      break;
  }
}

static gboolean
is_zero (const FidRecordField *field, gconstpointer value)
{
  if (field->type == FID_FIELD_FOCAL_SIGMA)
    return fid_intrinsics_focal_sigma (value) == 0;
  if (fid_field_n_numbers (field) == 0)
    return *(const guint *) value == 0;

  for (guint i = 0; i < fid_field_n_numbers (field); i++)
    if (((const gdouble *) value)[i] != 0)
      return FALSE;
  return TRUE;
}

static gboolean
is_present (const FidRecordField *field, const gchar *part)
{
  if (field->flag_offset)
    return G_STRUCT_MEMBER (gboolean, part, field->flag_offset);
  if (field->type == FID_FIELD_NAME)
    return part[field->offset] != '\0';
  return !field->sparse || !is_zero (field, part + field->offset);
}

static void
visit_object (FidRecordVisitor *visitor, const gchar *key,
    const FidRecordField *fields, const gchar *part)
{
  visitor->begin (visitor, key, FID_CONTAINER_OBJECT);
  for (const FidRecordField *field = fields; field->name; field++)
    if (is_present (field, part))
      visit_field (visitor, field, part + field->offset);
  visitor->end (visitor, FID_CONTAINER_OBJECT);
}

static void
visit_list (FidRecordVisitor *visitor, const gchar *key,
    const FidRecordField *fields, GArray *list)
{
  visitor->begin (visitor, key, FID_CONTAINER_LIST);
  for (gsize i = 0; list && i < list->len; i++)
    visit_object (visitor, NULL, fields,
        list->data + i * g_array_get_element_size (list));
  visitor->end (visitor, FID_CONTAINER_LIST);
}

static void
visit_time (FidRecordVisitor *visitor, const gchar *key, guint64 time)
{
  if (time == FID_RECORD_NONE)
    visitor->null (visitor, key);
  else
    visitor->time (visitor, key, time);
}

static void
visit_side (FidRecordVisitor *visitor, const gchar *key, gint pixels)
{
  if (pixels == 0)
    visitor->null (visitor, key);
  else
    visitor->count (visitor, key, pixels);
}

void
fid_record_visit (const FidRecord *record, FidRecordVisitor *visitor)
{
  visitor->begin (visitor, NULL, FID_CONTAINER_OBJECT);
  visitor->count (visitor, "frame", record->frame);
  visit_time (visitor, "time", record->time);
  if (record->capture_time != FID_RECORD_NONE)
    visit_time (visitor, "capture_time", record->capture_time);
  if (record->has_real_time)
    visit_time (visitor, "real_time", record->real_time);

  visit_side (visitor, "width", record->width);
  visit_side (visitor, "height", record->height);
  if (record->has_camera)
    visit_object (visitor, "camera", fid_camera_fields, (const gchar *) record);

  visit_list (visitor, "markers", fid_marker_fields, record->markers);
  if (record->chessboard_corners && record->chessboard_corners->len > 0)
    visit_list (visitor, "chessboard_corners", fid_chessboard_corner_fields,
        record->chessboard_corners);
  visit_list (visitor, "poses", fid_pose_fields, record->poses);
  visit_list (visitor, "motions", fid_motion_fields, record->motions);
  if (record->truth)
    visit_list (visitor, "truth", fid_motion_fields, record->truth);
  visitor->end (visitor, FID_CONTAINER_OBJECT);
}
