/* Writes records as CSV: a row for each target of a frame. */
#include "lib/camera/intrinsics.h"
#include "lib/io/document/cells.h"
#include "lib/io/records/fields.h"
#include "lib/io/records/text.h"
#include "lib/model/marker.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"

#define MOTION_COLUMNS \
  ",state,rate_deg_s,rate_rpm,angle_rad,omega_x_rad_s,omega_y_rad_s,omega_z_" \
  "rad_s,omega_sigma_x_rad_s,omega_sigma_y_rad_s,omega_sigma_z_rad_s,omega_" \
  "camera_x_rad_s,omega_camera_y_rad_s,omega_camera_z_rad_s,velocity_x_m_s," \
  "velocity_y_m_s,velocity_z_m_s,filtered_qw,filtered_qx,filtered_qy," \
  "filtered_qz,filtered_x_m,filtered_y_m,filtered_z_m,aliased"
#define POSE_COLUMNS \
  ",qw,qx,qy,qz,x_m,y_m,z_m,distance_m,camera_x_m,camera_y_m,camera_z_m," \
  "reprojection_error_px,ambiguity,calibrated"
#define MARKER_COLUMNS \
  ",dictionary,top_left_x_px,top_left_y_px,top_right_x_px,top_right_y_px," \
  "bottom_right_x_px,bottom_right_y_px,bottom_left_x_px,bottom_left_y_px"
#define CAMERA_COLUMNS \
  ",fx_px,focal_sigma_px,learnt,readout_s,readout_axis,exposure_s"

void
fid_record_write_csv_header (GString *out)
{
  g_string_append (out,
      "frame,time_s,target" MOTION_COLUMNS POSE_COLUMNS MARKER_COLUMNS
          CAMERA_COLUMNS ",real_time_s,relative_to,capture_time_s\n");
}

static void
append_text (GString *out, const gchar *text)
{
  g_string_append_c (out, ',');
  fid_cell_append_text (out, text);
}

static void
append_number (GString *out, gdouble number)
{
  g_string_append_c (out, ',');
  if (isfinite (number))
    fid_append_number (out, number);
}

static void
append_numbers (GString *out, const gdouble *numbers, guint count)
{
  for (guint i = 0; i < count; i++)
    append_number (out, numbers[i]);
}

static void
append_time (GString *out, guint64 time)
{
  g_string_append_c (out, ',');
  if (time != FID_RECORD_NONE)
    fid_append_seconds (out, time);
}

static void
append_blanks (GString *out, const gchar *columns)
{
  for (; *columns; columns++)
    if (*columns == ',')
      g_string_append_c (out, ',');
}

static void
append_motion (GString *out, const FidMotion *motion)
{
  append_text (out, fid_motion_state_name (motion->state));
  append_number (out, fid_vec3_length (motion->omega) / FID_DEGREE);
  append_number (out, fid_vec3_length (motion->omega) / FID_RPM);
  append_number (out, motion->angle);
  append_numbers (out, motion->omega.v, 3);
  append_numbers (out, motion->omega_sigma.v, 3);
  append_numbers (out, motion->omega_camera.v, 3);
  append_numbers (out, motion->velocity.v, 3);
  append_numbers (out, motion->rigid.rotation.v, 4);
  append_numbers (out, motion->rigid.translation.v, 3);
  append_number (out, motion->aliased != FALSE);
}

static void
append_pose (GString *out, const FidPose *pose)
{
  append_numbers (out, pose->rigid.rotation.v, 4);
  append_numbers (out, pose->rigid.translation.v, 3);
  append_number (out, pose->distance);
  append_numbers (out, pose->camera.translation.v, 3);
  append_number (out, pose->reprojection_error);
  append_number (out, pose->ambiguity);
  append_number (out, pose->calibrated != FALSE);
}

static void
append_marker (GString *out, const FidMarker *marker)
{
  append_text (out, marker->dictionary);
  for (gint i = 0; i < 4; i++) {
    append_number (out, marker->corners[i].x);
    append_number (out, marker->corners[i].y);
  }
}

static void
append_camera (GString *out, const FidCamera *camera)
{
  const FidShutter *shutter = &camera->shutter;
  gdouble sigma = fid_intrinsics_focal_sigma (camera);

  append_number (out, camera->fx);
  append_number (out, sigma > 0 ? sigma : NAN);
  append_number (out, camera->learnt != FALSE);
  append_number (out, shutter->has_readout ? shutter->readout : NAN);
  append_text (out,
      shutter->has_readout ? fid_readout_axes[shutter->sideways] : "");
  append_number (out, shutter->has_exposure ? shutter->exposure : NAN);
}

/* The only element of @list with @target at @offset, or NULL. */
static gconstpointer
find_only (GArray *list, gsize offset, const gchar *target)
{
  gconstpointer found = NULL;

  for (gsize i = 0; list && i < list->len; i++) {
    const gchar *element = list->data + i * g_array_get_element_size (list);

    if (g_str_equal (element + offset, target)) {
      if (found)
        return NULL;
      found = element;
    }
  }
  return found;
}

#define FIND_ONLY(list, Type, name) \
  ((const Type *) find_only (list, offsetof (Type, target), name))

static const gchar *
reference_of (const FidMotion *motion, const FidPose *pose)
{
  if (motion)
    return motion->relative_to;
  return pose ? pose->relative_to : "";
}

static void
append_row (GString *out, const FidRecord *record, const gchar *target,
    const FidMotion *motion, const FidPose *pose, const FidMarker *marker)
{
  g_string_append_printf (out, "%" G_GUINT64_FORMAT, record->frame);
  append_time (out, record->time);
  append_text (out, target);

  if (motion)
    append_motion (out, motion);
  else
    append_blanks (out, MOTION_COLUMNS);
  if (pose)
    append_pose (out, pose);
  else
    append_blanks (out, POSE_COLUMNS);
  if (marker)
    append_marker (out, marker);
  else
    append_blanks (out, MARKER_COLUMNS);
  if (record->has_camera)
    append_camera (out, &record->camera);
  else
    append_blanks (out, CAMERA_COLUMNS);
  append_time (out, fid_record_real_time (record));
  append_text (out, reference_of (motion, pose));
  append_time (out, record->capture_time);
  g_string_append_c (out, '\n');
}

static void
append_target (GString *out, const FidRecord *record, const gchar *target)
{
  append_row (out, record, target,
      FIND_ONLY (record->motions, FidMotion, target),
      FIND_ONLY (record->poses, FidPose, target),
      FIND_ONLY (record->markers, FidMarker, target));
}

void
fid_record_write_csv (const FidRecord *record, GString *out)
{
  for (guint i = 0; record->motions && i < record->motions->len; i++)
    append_target (out, record,
        g_array_index (record->motions, FidMotion, i).target);

  for (guint i = 0; record->poses && i < record->poses->len; i++) {
    const gchar *target = g_array_index (record->poses, FidPose, i).target;

    if (!FIND_ONLY (record->motions, FidMotion, target))
      append_target (out, record, target);
  }

  /* Straight after the detector, the markers are all there is. */
  for (guint i = 0; record->markers && i < record->markers->len; i++) {
    const FidMarker *marker = &g_array_index (record->markers, FidMarker, i);
    gchar id[FID_NAME_SIZE];

    g_snprintf (id, sizeof (id), "%d", marker->id);
    if (marker->target[0] == '\0' &&
        !FIND_ONLY (record->motions, FidMotion, id))
      append_row (out, record, id, NULL, NULL, marker);
  }
}
