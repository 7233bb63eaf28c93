/* fiducial calibrate: feeds photographs, videos or a camera to planarcalibrate.
 */
#include "gst/tool/calibrate/calibrate.h"

#include "gst/tool/chain.h"
#include "gst/tool/source/pictures/list.h"
#include "gst/tool/source/source.h"
#include "gst/tool/window.h"
#include "lib/base/error.h"
#include "lib/draw/picture.h"
#include "lib/io/calibration/write.h"
#include "lib/io/file.h"
#include "lib/model/sizes.h"

#include <math.h>

#define SUMMARY \
  "Calibrates a camera from photographs, a video or /dev/videoN. Show it a " \
  "flat\n" \
  "pattern at many tilts, and in every corner of the picture. With a camera " \
  "it\n" \
  "ends when it has seen enough, or at Ctrl-C."

typedef struct
{
  gchar *chessboard, *square, *board, *dictionary_file;
  gchar *output, *plot, *format, *model, *resolution, *frame_rate;
  gboolean skew, no_k3, no_tangential, window;
  ToolSourceOptions source;
} Options;

typedef struct
{
  ToolChain *chain;
  ToolChain *window; /* NULL if there is none, or no longer */
  GArray *inputs; /* ToolCalibrateInput, as far as they have been opened */
  guint n_inputs;
  guint64 n_frames;
  /* Inputs are all turned as the first tag asks. Turning each by its own would
   * mix up the sensor's axes. */
  ToolSourceOptions source;

  gboolean live;

  guint n_found; /* progress messages */
  gchar *status;
  gboolean complete;
  gchar *advice; /* on the result, unless a warning has given it */
} Job;

static void
options_clear (Options *options)
{
  gchar *strings[] = { options->chessboard, options->square, options->board,
    options->dictionary_file, options->output, options->plot, options->format,
    options->model, options->resolution, options->frame_rate };

  for (guint i = 0; i < G_N_ELEMENTS (strings); i++)
    g_free (strings[i]);
}

static void
job_clear (Job *job)
{
  g_clear_pointer (&job->chain, tool_chain_free);
  g_clear_pointer (&job->window, tool_chain_free);
  g_clear_pointer (&job->inputs, g_array_unref);
  g_free (job->status);
  g_free (job->advice);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, options_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Job, job_clear)

static gboolean
parse_options (GStrv *args, Options *o)
{
  const GOptionEntry entries[] = {
    { "chessboard", 0, 0, G_OPTION_ARG_STRING, &o->chessboard,
        "A chessboard with this many inner corners", "COLUMNSxROWS" },
    { "square", 0, 0, G_OPTION_ARG_STRING, &o->square,
        "The side of its squares (0.025)", "LENGTH" },
    { "board", 0, 0, G_OPTION_ARG_FILENAME, &o->board,
        "A marker grid or ChArUco board instead", "FILE" },
    { "dictionary-file", 0, 0, G_OPTION_ARG_FILENAME, &o->dictionary_file,
        "The board's own dictionary", "FILE" },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &o->output,
        "The calibration to write: .yaml, .json or .xml", "FILE" },
    { "format", 0, 0, G_OPTION_ARG_STRING, &o->format,
        "opencv (the default) or ros", "NAME" },
    { "plot", 0, 0, G_OPTION_ARG_FILENAME, &o->plot,
        "Draw residuals and views as PNG, SVG or PDF", "FILE" },
    { "model", 0, 0, G_OPTION_ARG_STRING, &o->model,
        "pinhole (the default), rational or fisheye", "NAME" },
    { "skew", 0, 0, G_OPTION_ARG_NONE, &o->skew, "Fit the skew too", NULL },
    { "no-k3", 0, 0, G_OPTION_ARG_NONE, &o->no_k3,
        "Leave out the highest radial terms", NULL },
    { "no-tangential", 0, 0, G_OPTION_ARG_NONE, &o->no_tangential,
        "Leave out the tangential terms", NULL },
    { "resolution", 0, 0, G_OPTION_ARG_STRING, &o->resolution,
        "The picture size to ask a camera for", "WIDTHxHEIGHT" },
    { "frame-rate", 0, 0, G_OPTION_ARG_STRING, &o->frame_rate,
        "Read a folder or a raw stream as a video of this rate", "FPS" },
    { "window", 0, 0, G_OPTION_ARG_NONE, &o->window,
        "Show the video in a window", NULL },
    G_OPTION_ENTRY_NULL,
  };

  return tool_parse_options (args, "INPUT...", SUMMARY, entries);
}

static gboolean
is_one_of (const gchar *word, const gchar *words)
{
  g_auto (GStrv) list = g_strsplit (words, " ", -1);

  return !word || g_strv_contains ((const gchar *const *) list, word);
}

static gboolean
is_length (const gchar *text)
{
  gdouble length;

  return fid_parse_length (text, &length) && length > 0;
}

static gboolean
is_read (const gchar *path, const Options *options, GStrv inputs)
{
  for (; *inputs; inputs++)
    if (tool_source_reads (*inputs, &options->source, path))
      return TRUE;
  return tool_names_file (options->board, path) ||
      tool_names_file (options->dictionary_file, path);
}

static ToolStatus
check_files (const Options *options, GStrv inputs)
{
  g_autoptr (GError) error = NULL;

  if (!options->output || g_str_equal (options->output, "-"))
    return tool_usage_error (
        "name the calibration to write, as in -o camera.yaml");
  if (!fid_calibration_check_path (options->output, &error))
    return tool_usage_error ("%s", error->message);
  if (options->plot && !fid_picture_has_known_type (options->plot))
    return tool_usage_error ("--plot takes a .png, .svg or .pdf file");
  if (!inputs[0])
    return tool_usage_error ("give photographs, a video or a camera");
  if (is_read (options->output, options, inputs) ||
      is_read (options->plot, options, inputs) ||
      fid_file_is_same (options->output, options->plot))
    return tool_usage_error (
        "-o or --plot would overwrite another file of this command");
  return TOOL_DONE;
}

static ToolStatus
check_options (Options *options, GStrv inputs)
{
  gint columns, rows;

  if (!options->chessboard == !options->board)
    return tool_usage_error ("give either --chessboard or --board");
  if (options->chessboard &&
      !tool_parse_pair ("--chessboard", options->chessboard, &columns, &rows))
    return TOOL_BAD_USAGE;
  if (options->square && (options->board || !is_length (options->square)))
    return tool_usage_error (
        "--square takes a --chessboard's square in metres, such as 0.025, "
        "or with a unit, such as 25mm");
  if (options->resolution &&
      !tool_parse_pair ("--resolution", options->resolution,
          &options->source.width, &options->source.height))
    return TOOL_BAD_USAGE;
  if (!tool_source_parse_frame_rate (&options->source, options->frame_rate))
    return TOOL_BAD_USAGE;
  if (!is_one_of (options->format, "opencv ros"))
    return tool_usage_error ("--format is opencv or ros");
  if (!is_one_of (options->model, "pinhole rational fisheye"))
    return tool_usage_error ("--model is pinhole, rational or fisheye");
  return check_files (options, inputs);
}

static void
on_progress (Job *job, const GstStructure *message)
{
  guint n_views = 0;

  gst_structure_get (message, "views", G_TYPE_UINT, &n_views, "complete",
      G_TYPE_BOOLEAN, &job->complete, NULL);
  job->n_found++;

  /* One piece of advice at a time fits a line. */
  g_auto (GStrv) advice =
      g_strsplit (gst_structure_get_string (message, "advice"), ", and ", 2);
  g_free (job->status);
  job->status = g_strdup_printf ("%u view%s; %s", n_views,
      n_views == 1 ? "" : "s", job->complete ? "enough" : advice[0]);
}

static void
on_result (Job *job, const GstStructure *message)
{
  tool_calibrate_report (message, job->inputs);
  g_free (job->advice);
  job->advice = g_strdup (gst_structure_get_string (message, "advice"));
}

static void
on_warning (Job *job, GstMessage *message)
{
  g_autoptr (GError) warning = NULL;

  gst_message_parse_warning (message, &warning, NULL);
  if (job->advice && strstr (warning->message, job->advice))
    g_clear_pointer (&job->advice, g_free);
}

static void
on_message (GstMessage *message, gpointer job)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    on_warning (job, message);
  else if (gst_message_has_name (message, "calibration-result"))
    on_result (job, gst_message_get_structure (message));
  else if (gst_message_has_name (message, "calibration-progress"))
    on_progress (job, gst_message_get_structure (message));
}

static void
configure (GstElement *element, const Options *options)
{
  g_autofree gchar *board = options->board
      ? g_strdup (options->board)
      : g_strconcat ("chessboard:", options->chessboard,
            options->square ? ",square=" : NULL, options->square, NULL);

  g_object_set (element, "board", board, "location", options->output,
      "plot-location", options->plot, "skew", options->skew, "k3",
      !options->no_k3, "tangential", !options->no_tangential, NULL);
  if (options->format)
    gst_util_set_object_arg (G_OBJECT (element), "format", options->format);
  if (options->model)
    gst_util_set_object_arg (G_OBJECT (element), "model", options->model);
}

static GstElement *
calibrator (const Job *job)
{
  return tool_chain_get (job->chain, "calibrate");
}

static gboolean
start (Job *job, const Options *options, GError **error)
{
  g_autofree gchar *description =
      g_strconcat (options->dictionary_file ? "arucodetect" : "identity",
          " name=first ! planarcalibrate name=calibrate ! fakesink sync=false "
          "async=false",
          NULL);

  if (!tool_start_gstreamer (error) ||
      (options->plot && !fid_file_check_replaceable (options->plot, error)) ||
      !(job->chain = tool_chain_new (description, on_message, job, error)) ||
      (options->window && !(job->window = tool_window_open (error))))
    return FALSE;

  configure (calibrator (job), options);
  if (options->dictionary_file)
    g_object_set (tool_chain_get (job->chain, "first"), "dictionary-file",
        options->dictionary_file, NULL);
  return tool_chain_start (job->chain, error);
}

static void
show_progress (const Job *job, ToolSource *source)
{
  gdouble share = tool_source_progress (source);
  const gchar *status = job->status ? job->status : "looking for the pattern";

  if (job->n_inputs > 1)
    tool_progress ("%u of %u: %s", job->inputs->len, job->n_inputs, status);
  else if (share >= 0)
    tool_progress ("%.0f%%: %s", 100 * share, status);
  else
    tool_progress ("%s", status);
}

/* Reads one frame ahead, since an input with no second frame is a photograph.
 */
static gboolean
feed (Job *job, ToolSource *source, GstSample *first, ToolCalibrateInput *input,
    GError **error)
{
  g_autoptr (GstSample) sample = first;
  g_autoptr (GError) failure = NULL;

  while (sample && !failure && !(job->complete && job->live)) {
    GstSample *current = sample;

    sample = tool_source_pull (source, &failure);
    if (job->n_frames++ == input->first_frame) {
      input->is_photograph = !sample;
      g_object_set (calibrator (job), "pick", !input->is_photograph, NULL);
    }
    if (job->window &&
        !tool_window_show (job->window, gst_sample_get_buffer (current),
            gst_sample_get_caps (current)))
      g_clear_pointer (&job->window, tool_chain_free);
    if (!tool_chain_push (job->chain, current, error))
      return FALSE;
    show_progress (job, source);
  }
  if (!failure)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

static gboolean
read_input (Job *job, const gchar *name, GError **error)
{
  g_autoptr (ToolSource) source = tool_source_new (name, &job->source, error);
  g_autoptr (GError) failure = NULL;
  ToolCalibrateInput input = { name, job->n_frames };
  guint n_found = job->n_found;

  if (!source)
    return FALSE;

  GstSample *first = tool_source_pull (source, &failure);

  job->live = tool_source_is_live (source);
  if (failure && job->n_inputs == 1) {
    g_propagate_error (error, g_steal_pointer (&failure));
    return FALSE;
  }
  if (failure)
    tool_notice ("left out %s", failure->message);
  if (!first)
    return TRUE;

  if (!job->source.has_orientation)
    job->source.has_orientation =
        tool_source_get_orientation (source, &job->source.orientation);
  g_array_append_val (job->inputs, input);
  if (!feed (job, source, first,
          &g_array_index (job->inputs, ToolCalibrateInput,
              job->inputs->len - 1),
          error))
    return FALSE;
  if (job->n_inputs > 1 && job->n_found == n_found)
    tool_notice ("%s gives no view of the pattern", name);
  return TRUE;
}

static gboolean
run (const Options *options, GStrv inputs, GError **error)
{
  g_auto (Job) job = { .inputs = g_array_new (FALSE, FALSE,
                           sizeof (ToolCalibrateInput)),
    .n_inputs = g_strv_length (inputs),
    .source = options->source };

  job.source.untimed = TRUE;
  if (!start (&job, options, error))
    return FALSE;
  for (; *inputs && !tool_interrupted (); inputs++)
    if (!read_input (&job, *inputs, error))
      return FALSE;

  if (tool_interrupted () && !job.live)
    return fid_fail (error, FID_ERROR_FAILED,
        "no calibration is written: interrupted");
  if (job.n_frames == 0)
    return fid_fail (error, FID_ERROR_FAILED,
        "no calibration is written: no picture was read");
  if (!tool_chain_finish (job.chain, error))
    return FALSE;
  if (job.advice && *job.advice)
    printf ("For a better result, %s.\n", job.advice);
  return TRUE;
}

ToolStatus
tool_calibrate (GStrv *args)
{
  g_auto (Options) options = { 0 };
  g_autoptr (GError) error = NULL;
  g_auto (GStrv) inputs = NULL;

  if (!parse_options (args, &options))
    return TOOL_BAD_USAGE;

  ToolStatus status = check_options (&options, *args + 1);
  if (status != TOOL_DONE)
    return status;

  inputs =
      tool_picture_list_expand (*args + 1, options.source.frame_rate, &error);
  return inputs && run (&options, inputs, &error) ? TOOL_DONE
                                                  : tool_fail (error);
}
