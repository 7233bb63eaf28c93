#include "gst/tool/map/records.h"

#include "gst/tool/tool.h"
#include "lib/base/error.h"
#include "lib/camera/intrinsics.h"
#include "lib/io/calibration/calibration-file.h"
#include "lib/io/records/record-file.h"
#include "lib/model/id-list.h"

typedef struct
{
  const gchar *path;
  gdouble duration;
  const FidIdList *ids;
  ToolFootage *footage;

  guint64 start; /* the first record's time */
  guint64 n_pictures;
  GError *error;
} Reading;

static gboolean
is_too_late (Reading *reading, guint64 time)
{
  reading->start = MIN (reading->start, time);
  return time != FID_RECORD_NONE &&
      (gdouble) (time - reading->start) / GST_SECOND >= reading->duration;
}

static void
take_record (const FidRecord *record, gpointer data)
{
  Reading *reading = data;
  g_autoptr (GArray) markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  FidRecord chosen = *record;

  for (guint i = 0; record->markers && i < record->markers->len; i++) {
    const FidMarker *marker = &g_array_index (record->markers, FidMarker, i);

    if (fid_id_list_allows (reading->ids, marker->id))
      g_array_append_val (markers, *marker);
  }
  if (reading->error || is_too_late (reading, record->time) ||
      (record->width == 0 && markers->len == 0))
    return;

  chosen.markers = markers;
  reading->n_pictures +=
      tool_footage_add (reading->footage, &chosen, &reading->error);
  tool_footage_show_progress (reading->footage, reading->path, -1);
}

static gboolean
read_file (Reading *reading, GError **error)
{
  guint64 cut_line;

  if (!fid_record_file_read (reading->path, take_record, reading, &cut_line,
          error)) {
    g_clear_error (&reading->error);
    return FALSE;
  }
  if (reading->error) {
    g_propagate_error (error, g_steal_pointer (&reading->error));
    return FALSE;
  }
  if (cut_line > 0)
    tool_notice ("warning: %s: the record in line %" G_GUINT64_FORMAT
                 " is cut short",
        reading->path, cut_line);
  return reading->n_pictures > 0 ||
      fid_fail (error, FID_ERROR_INVALID,
          "it has no markers' corners; records have them as JSON, and not as "
          "CSV");
}

/* A given lens or readout replaces the records' own. */
static gboolean
apply_options (const ToolMeasureOptions *options, GstFiducialCamera *camera,
    GError **error)
{
  FidCamera own = camera->camera, given;
  g_autofree gchar *notice = NULL;

  if (options->source.calibration) {
    if (!fid_calibration_load (options->source.calibration,
            options->source.calibration_camera, &given, &notice, error) ||
        !fid_camera_fit (&given, own.width, own.height, &camera->camera, error))
      return FALSE;
    if (notice)
      tool_notice ("%s", notice);
    camera->calibrated = TRUE;
    if (!given.shutter.has_readout)
      fid_intrinsics_take_shutter (&camera->camera, &own);
  }
  if (options->shutter.has_readout) {
    given = (FidCamera){ .shutter = options->shutter };
    given.shutter.sideways = camera->camera.shutter.sideways;
    fid_intrinsics_take_shutter (&camera->camera, &given);
  }
  return TRUE;
}

gboolean
tool_map_read_records (const gchar *path, const ToolMapOptions *options,
    ToolFootage *footage, GError **error)
{
  const gchar *allowed = tool_measure_options_get (&options->shared, "ids");
  g_autoptr (FidIdList) ids = fid_id_list_parse (allowed, error);
  Reading reading = { path, options->shared.source.duration, ids, footage,
    FID_RECORD_NONE };

  if (!ids)
    return FALSE;
  if (!read_file (&reading, error)) {
    g_prefix_error (error, "%s: ", path);
    return FALSE;
  }
  return apply_options (&options->shared, &footage->camera, error);
}
