#include "gst/tool/map/footage.h"

#include "gst/tool/tool.h"
#include "lib/base/error.h"

static gdouble
seconds_of (const FidRecord *record)
{
  guint64 time = fid_record_capture_time (record);

  return time != FID_RECORD_NONE ? (gdouble) time / GST_SECOND : NAN;
}

gboolean
tool_footage_add (ToolFootage *footage, const FidRecord *record, GError **error)
{
  FidCamera *camera = &footage->camera.camera;

  if (record->width <= 0 || record->height <= 0)
    return fid_fail (error, FID_ERROR_INVALID,
        "a frame has no width and height");
  if (!footage->keyframes) {
    footage->keyframes = fid_map_keyframes_new (record->width, record->height);
    *camera = fid_camera_from_fov (record->width, record->height,
        FID_CAMERA_ASSUMED_FOV);
  }
  if (record->width != camera->width || record->height != camera->height)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "its pictures are %dx%d, and earlier ones %dx%d; map one camera's "
        "first, and add the other's with --extend",
        record->width, record->height, camera->width, camera->height);

  if (record->has_camera)
    footage->camera = (GstFiducialCamera){ record->camera, record->calibrated,
      record->rectified, record->given_focal };
  footage->n_frames++;
  fid_map_keyframes_add (footage->keyframes, record->markers,
      seconds_of (record));
  return TRUE;
}

void
tool_footage_end_input (ToolFootage *footage)
{
  if (footage->keyframes)
    fid_map_keyframes_end_shot (footage->keyframes);
}

void
tool_footage_show_progress (const ToolFootage *footage, const gchar *name,
    gdouble share)
{
  const FidMapKeyframes *keyframes = footage->keyframes;
  guint n_markers =
      keyframes ? fid_map_keyframes_get_markers (keyframes)->len : 0;
  guint n_keyframes = keyframes ? fid_map_keyframes_get (keyframes)->len : 0;

  if (share >= 0)
    tool_progress ("%u markers in %u keyframes; %.0f%% of %s", n_markers,
        n_keyframes, 100 * share, name);
  else
    tool_progress ("%u markers in %u keyframes; %s", n_markers, n_keyframes,
        name);
}

void
tool_footage_clear (ToolFootage *footage)
{
  g_clear_pointer (&footage->keyframes, fid_map_keyframes_free);
}
