/* fiducial map: from videos, photographs or records to a board file. */
#include "gst/tool/map/detection.h"
#include "gst/tool/map/records.h"
#include "gst/tool/map/report.h"
#include "gst/tool/source/pictures/list.h"
#include "lib/base/error.h"
#include "lib/camera/intrinsics.h"
#include "lib/draw/plots/map-plot.h"
#include "lib/io/board/board-file.h"
#include "lib/io/file.h"
#include "lib/io/records/record-file.h"

static gboolean
check_outputs (const ToolMeasureOptions *options, GError **error)
{
  const gchar *paths[] = { options->output, options->plot,
    options->save_calibration };

  for (guint i = 0; i < G_N_ELEMENTS (paths); i++)
    if (paths[i] && !fid_file_check_replaceable (paths[i], error))
      return FALSE;
  return TRUE;
}

static FidBoard *
load_known (const gchar *description, GError **error)
{
  g_autoptr (FidBoard) board = fid_board_load (description, error);

  if (board && board->unscaled) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "%s gives no lengths; add \",size=LENGTH\" to it", description);
    return NULL;
  }
  if (board && board->charuco.columns > 0)
    tool_notice ("only the markers of %s are kept, and not its chessboard",
        description);
  return g_steal_pointer (&board);
}

static gboolean
read_inputs (ToolMapDetection *detection, GError **error)
{
  const ToolMapOptions *options = detection->options;
  ToolFootage *footage = detection->footage;
  g_auto (GStrv) inputs = tool_picture_list_expand (options->inputs,
      options->shared.source.frame_rate, error);

  if (!inputs)
    return FALSE;
  for (GStrv input = inputs; *input && !tool_interrupted (); input++) {
    if (!(fid_record_file_recognize (*input)
                ? tool_map_read_records (*input, options, footage, error)
                : tool_map_detect (detection, *input, !inputs[1], error)))
      return FALSE;
    tool_footage_end_input (footage);
  }
  if (tool_interrupted () && !footage->stopped_camera)
    return fid_fail (error, FID_ERROR_FAILED, "interrupted");
  if (detection->camera.changed)
    tool_notice ("warning: the lens changed, as in a zoom, and a map has one "
                 "lens; film each part by itself, and join them with --extend");
  return footage->n_frames > 0 ||
      fid_fail (error, FID_ERROR_FAILED, "no picture was read");
}

/* The Ctrl-C that has ended a camera's filming does not end the work. */
static gboolean
show_progress (const gchar *stage, guint n_placed, gpointer data)
{
  const ToolFootage *footage = data;

  tool_progress ("%s: %u of %u markers", stage, n_placed,
      MAX (fid_map_keyframes_get_markers (footage->keyframes)->len, n_placed));
  return footage->stopped_camera || !tool_interrupted ();
}

static FidMapOptions
choose_options (const ToolMapOptions *options, ToolFootage *footage,
    const FidBoard *known)
{
  const GstFiducialCamera *camera = &footage->camera;
  FidLearnMode learn = options->shared.learn;
  gboolean readout_is_known = camera->camera.shutter.has_readout &&
      fid_intrinsics_sigma (&camera->camera, FID_INTRINSIC_READOUT) == 0;

  return (FidMapOptions){ camera->camera, camera->calibrated,
    .learn_lens = learn == FID_LEARN_ALL ||
        (learn == FID_LEARN_AUTO && !camera->calibrated),
    .learn_readout = learn != FID_LEARN_NONE && !readout_is_known,
    .size = options->size, .sizes = options->sizes, .origin = options->origin,
    .flat = options->flat, .known = known, .progress = show_progress,
    .progress_data = footage };
}

/* After its file, where that will do for a target's name. */
static void
name_board (FidBoard *board, const gchar *path)
{
  g_autofree gchar *name = g_path_get_basename (path);
  gchar *dot = strrchr (name, '.');

  if (dot)
    *dot = '\0';
  if (*g_strstrip (name) && strlen (name) < FID_NAME_SIZE &&
      g_utf8_validate (name, -1, NULL))
    g_strlcpy (board->name, name, FID_NAME_SIZE);
}

static gboolean
announce (const gchar *path)
{
  printf ("Wrote %s\n", path);
  return TRUE;
}

static gboolean
write_outputs (const FidMap *map, const ToolMeasureOptions *options,
    const ToolMeasuredCamera *camera, GError **error)
{
  g_autofree gchar *text = fid_board_to_json (map->board);
  const gchar *plot = options->plot, *calibration = options->save_calibration;

  return fid_file_replace (options->output, text, strlen (text), error) &&
      announce (options->output) &&
      (!plot || (fid_map_plot_write (map, plot, error) && announce (plot))) &&
      (!calibration ||
          (tool_measured_camera_save (camera, calibration, error) &&
              announce (calibration)));
}

static gboolean
check_left_out (const ToolMapDetection *detection, GError **error)
{
  return fid_map_keyframes_get_markers (detection->footage->keyframes)->len >
      0 ||
      !tool_chain_left_out_markers (detection->chain) ||
      fid_fail (error, FID_ERROR_FAILED, TOOL_MARKERS_LEFT_OUT);
}

static gboolean
run (ToolMapDetection *detection, GError **error)
{
  const ToolMapOptions *options = detection->options;
  const ToolMeasureOptions *shared = &options->shared;
  g_autoptr (FidBoard) known = NULL;
  g_auto (FidMap) map = { 0 };
  FidMapOptions settings;
  gboolean learnt;

  if (!check_outputs (shared, error) ||
      (options->extend && !(known = load_known (options->extend, error))))
    return FALSE;

  learnt = read_inputs (detection, error) && check_left_out (detection, error);
  if (learnt) {
    settings = choose_options (options, detection->footage, known);
    learnt =
        fid_map_learn (detection->footage->keyframes, &settings, &map, error);
  }
  tool_progress_end ();
  if (!learnt) {
    tool_map_report_left_out (&map);
    g_prefix_error (error, "%s is not written: ", shared->output);
    return FALSE;
  }

  ToolMeasuredCamera camera = { { map.camera, settings.calibrated } };
  if (!known)
    name_board (map.board, shared->output);
  tool_map_report_markers (&map, &settings);
  tool_map_report_left_out (&map);
  tool_measured_camera_print (&camera, FID_LEARN_NONE, stdout);
  return write_outputs (&map, shared, &camera, error);
}

ToolStatus
tool_map (GStrv *args)
{
  g_auto (ToolMapOptions) options = { 0 };
  g_auto (ToolFootage) footage = { 0 };
  g_auto (ToolMapDetection) detection = { 0 };
  g_autoptr (GError) error = NULL;
  ToolStatus status;

  if (!tool_map_options_parse (&options, args))
    return TOOL_BAD_USAGE;
  status = tool_map_detection_init (&detection, &options, &footage);
  if (status != TOOL_DONE || run (&detection, &error))
    return status;

  /* In a log too, an error belongs after the report. */
  (void) fflush (stdout);
  return tool_fail (error);
}
