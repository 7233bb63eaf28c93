/* Writes records as JSON. JSON-GLib's generator would build a tree of a few
 * hundred nodes a marker, and prints 17 digits where fewer do. */
#include "lib/camera/intrinsics.h"
#include "lib/io/records/fields.h"
#include "lib/io/records/text.h"

static void
append_string (GString *out, const gchar *text)
{
  g_string_append_c (out, '"');
  for (; *text; text++) {
    if (*text == '"' || *text == '\\')
      g_string_append_c (out, '\\');
    if ((guchar) *text < ' ')
      g_string_append_printf (out, "\\u%04x", *text);
    else
      g_string_append_c (out, *text);
  }
  g_string_append_c (out, '"');
}

static void
append_separator (GString *out)
{
  gchar last = out->str[out->len - 1];

  if (last != '{' && last != '[')
    g_string_append (out, ", ");
}

static void
append_key (GString *out, const gchar *name)
{
  append_separator (out);
  append_string (out, name);
  g_string_append (out, ": ");
}

static void
append_number (GString *out, gdouble number)
{
  if (isfinite (number))
    fid_append_number (out, number);
  else
    g_string_append (out, "null");
}

static void
append_numbers (GString *out, const gdouble *numbers, guint count)
{
  g_string_append_c (out, '[');
  for (guint i = 0; i < count; i++) {
    append_separator (out);
    append_number (out, numbers[i]);
  }
  g_string_append_c (out, ']');
}

static void
append_points (GString *out, const gdouble *numbers, guint n_axes)
{
  g_string_append_c (out, '[');
  for (guint i = 0; i < 4; i++) {
    append_separator (out);
    append_numbers (out, numbers + i * n_axes, n_axes);
  }
  g_string_append_c (out, ']');
}

static void
append_value (GString *out, const FidRecordField *field, gconstpointer value)
{
  const FidCamera *camera = value;

  switch (field->type) {
    case FID_FIELD_COUNT:
      g_string_append_printf (out, "%u", *(const guint *) value);
      break;
    case FID_FIELD_FLAG:
      g_string_append (out, *(const gboolean *) value ? "true" : "false");
      break;
    case FID_FIELD_NAME:
      append_string (out, value);
      break;
    case FID_FIELD_CHOICE:
      append_string (out, field->choices[*(const guint *) value]);
      break;
    case FID_FIELD_NUMBERS:
    case FID_FIELD_QUATERNION:
      if (field->count == 1)
        append_number (out, *(const gdouble *) value);
      else
        append_numbers (out, value, fid_field_n_numbers (field));
      break;
    case FID_FIELD_POINTS:
      append_points (out, value, field->count);
      break;
    case FID_FIELD_DISTORTION:
      append_numbers (out, camera->distortion, camera->n_distortion);
      break;
    case FID_FIELD_FOCAL_SIGMA:
      append_number (out, fid_intrinsics_focal_sigma (camera));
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
append_object (GString *out, const FidRecordField *fields, const gchar *part)
{
  g_string_append_c (out, '{');
  for (const FidRecordField *field = fields; field->name; field++) {
    if (is_present (field, part)) {
      append_key (out, field->name);
      append_value (out, field, part + field->offset);
    }
  }
  g_string_append_c (out, '}');
}

static void
append_list (GString *out, const gchar *name, const FidRecordField *fields,
    GArray *list)
{
  append_key (out, name);
  g_string_append_c (out, '[');
  for (gsize i = 0; list && i < list->len; i++) {
    append_separator (out);
    append_object (out, fields,
        list->data + i * g_array_get_element_size (list));
  }
  g_string_append_c (out, ']');
}

static void
append_time (GString *out, const gchar *name, guint64 time)
{
  append_key (out, name);
  if (time == FID_RECORD_NONE)
    g_string_append (out, "null");
  else
    fid_append_seconds (out, time);
}

void
fid_record_write_json (const FidRecord *record, GString *out)
{
  g_string_append_printf (out, "{\"frame\": %" G_GUINT64_FORMAT, record->frame);
  append_time (out, "time", record->time);
  if (record->capture_time != FID_RECORD_NONE)
    append_time (out, "capture_time", record->capture_time);
  if (record->has_real_time)
    append_time (out, "real_time", record->real_time);

  append_key (out, "width");
  append_number (out, record->width ? record->width : NAN);
  append_key (out, "height");
  append_number (out, record->height ? record->height : NAN);
  if (record->has_camera) {
    append_key (out, "camera");
    append_object (out, fid_camera_fields, (const gchar *) record);
  }

  append_list (out, "markers", fid_marker_fields, record->markers);
  if (record->chessboard_corners && record->chessboard_corners->len > 0)
    append_list (out, "chessboard_corners", fid_chessboard_corner_fields,
        record->chessboard_corners);
  append_list (out, "poses", fid_pose_fields, record->poses);
  append_list (out, "motions", fid_motion_fields, record->motions);
  if (record->truth)
    append_list (out, "truth", fid_motion_fields, record->truth);
  g_string_append (out, "}\n");
}
