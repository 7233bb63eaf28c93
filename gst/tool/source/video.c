#include "gst/tool/source/video.h"

#include "gst/elements/common/format.h"
#include "gst/tool/source/input.h"
#include "gst/tool/source/pictures/pictures.h"
#include "gst/tool/source/pictures/reader.h"
#include "gst/tool/source/upright.h"
#include "gst/tool/tool.h"
#include "lib/base/error.h"
#include "lib/io/mp4.h"

/* Phones note a capture rate in ordinary videos too, and fall short of it in
 * dim light, even by half. None has an ordinary mode as fast as this. */
#define LEAST_SLOW_MOTION_RATE 90
#define LEAST_RATIO 1.5

#define RATE_TOLERANCE 0.05 /* for the frames that a phone drops */

struct _ToolVideo
{
  ToolSource *source;
  ToolDecodeFunc decode;
  const ToolSourceOptions *options;

  gchar *path; /* of the file, or the first one; NULL for other inputs */
  gboolean is_tagged; /* it says how it is to be turned */
  gboolean is_restamped; /* by --frame-rate */
  gdouble own_rate; /* frames a second; 0 if it has none */

  guint64 n_decoded;
  GstClockTime last_time;
  ToolUpright upright;
  gboolean ended;
  GError *failure;
};

ToolVideo *
tool_video_new (ToolSource *source, ToolDecodeFunc decode,
    const ToolSourceOptions *options)
{
  ToolVideo video = { source, decode, options };

  video.upright.progressive = options->progressive;
  return g_memdup2 (&video, sizeof (video));
}

void
tool_video_free (ToolVideo *video)
{
  tool_upright_clear (&video->upright);
  g_clear_error (&video->failure);
  g_free (video->path);
  g_free (video);
}

static void
find_orientation (ToolVideo *video, GstElement *pipeline)
{
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "frames");
  FidOrientation *orientation = &video->upright.orientation;

  video->upright.has_orientation = TRUE;
  video->is_tagged =
      (video->path &&
          tool_picture_find_orientation (video->path, orientation)) ||
      gst_fiducial_pad_get_orientation_tag (sink->sinkpads->data, orientation);
  if (video->is_tagged && video->options->has_orientation)
    *orientation = video->options->orientation;
}

void
tool_video_begin (ToolVideo *video, const gchar *input, GstElement *pipeline)
{
  g_autoptr (GstElement) first =
      gst_bin_get_by_name (GST_BIN (pipeline), "input");

  if (TOOL_IS_PICTURE_SRC (first)) {
    video->path =
        g_strdup (tool_picture_src_get_first_file (TOOL_PICTURE_SRC (first)));
  } else {
    video->path = g_file_test (input, G_FILE_TEST_IS_REGULAR)
        ? g_strdup (input)
        : g_filename_from_uri (input, NULL, NULL);
    video->is_restamped = video->options->frame_rate > 0;
  }
  /* A user's pipeline may have turned the picture already. */
  if (!tool_input_is_pipeline (input))
    find_orientation (video, pipeline);
}

static gdouble
get_frame_rate (GstSample *sample)
{
  gint frames = 0, seconds = 1;

  gst_structure_get_fraction (
      gst_caps_get_structure (gst_sample_get_caps (sample), 0), "framerate",
      &frames, &seconds);
  return (gdouble) frames / seconds;
}

/* Takes @sample. */
static GstSample *
set_frame_rate (GstSample *sample, gdouble rate)
{
  g_autoptr (GstCaps) caps = gst_caps_copy (gst_sample_get_caps (sample));
  gint frames, seconds;

  gst_util_double_to_fraction (rate, &frames, &seconds);
  gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, frames, seconds,
      NULL);
  sample = gst_sample_make_writable (sample);
  gst_sample_set_caps (sample, caps);
  return sample;
}

/* Takes @sample, whose buffer is its own. */
static GstSample *
stamp (ToolVideo *video, GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  gdouble rate = video->options->frame_rate;

  if (video->is_restamped) {
    GST_BUFFER_PTS (buffer) = llround (video->n_decoded / rate * GST_SECOND);
    GST_BUFFER_DURATION (buffer) = llround (GST_SECOND / rate);
    sample = set_frame_rate (sample, rate);
  } else if (!GST_BUFFER_PTS_IS_VALID (buffer) && video->own_rate > 0 &&
      !tool_source_is_live (video->source)) {
    GST_BUFFER_PTS (buffer) = video->n_decoded
        ? video->last_time + llround (GST_SECOND / video->own_rate)
        : 0;
  }
  video->last_time = GST_BUFFER_PTS (buffer);
  video->n_decoded++;
  return sample;
}

/* Takes @sample, which is NULL at the end. */
static void
pass_on (ToolVideo *video, GstSample *sample)
{
  if (!tool_upright_push (&video->upright,
          sample ? stamp (video, sample) : NULL,
          video->failure ? NULL : &video->failure) ||
      !sample)
    video->ended = TRUE;
}

static gboolean
has_time (GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);

  return GST_BUFFER_PTS_IS_VALID (buffer) ||
      GST_BUFFER_DURATION_IS_VALID (buffer);
}

static void
refuse (ToolVideo *video, const gchar *cause)
{
  g_set_error_literal (&video->failure, FID_ERROR, FID_ERROR_INVALID, cause);
  video->ended = TRUE;
}

/* Without a frame rate, only the second frame tells a video that has no times
 * from a photograph, or from a video with uneven ones. */
static void
start (ToolVideo *video, GstSample *sample)
{
  g_autoptr (GstSample) first = sample;
  g_autoptr (GstSample) second = NULL;
  gboolean live = tool_source_is_live (video->source);

  video->own_rate = get_frame_rate (first);
  if (live && video->options->frame_rate > 0) {
    refuse (video, "--frame-rate is for files, and a camera has its own times");
    return;
  }
  if (live || video->own_rate > 0 || video->options->frame_rate > 0 ||
      video->options->untimed) {
    pass_on (video, g_steal_pointer (&first));
    return;
  }

  second = video->decode (video->source, &video->failure);
  if (second && !has_time (second)) {
    refuse (video,
        "its frames have no times; give their number a second with "
        "--frame-rate");
    return;
  }
  if (!GST_BUFFER_PTS_IS_VALID (gst_sample_get_buffer (first)) && !second)
    GST_BUFFER_PTS (gst_sample_get_buffer (first)) = 0;
  pass_on (video, g_steal_pointer (&first));
  if (!video->ended)
    pass_on (video, g_steal_pointer (&second));
}

GstSample *
tool_video_pull (ToolVideo *video, GError **error)
{
  GstSample *sample;

  while (!(sample = tool_upright_pop (&video->upright)) && !video->ended) {
    sample = video->decode (video->source, &video->failure);
    if (sample && video->n_decoded == 0)
      start (video, sample);
    else
      pass_on (video, sample);
  }
  if (!sample && video->failure)
    g_propagate_error (error, g_steal_pointer (&video->failure));
  return sample;
}

gboolean
tool_video_get_orientation (const ToolVideo *video, FidOrientation *orientation)
{
  *orientation = video->upright.orientation;
  return video->is_tagged;
}

static gdouble
read_capture_rate (const gchar *path)
{
  g_autoptr (GMappedFile) file = g_file_test (path, G_FILE_TEST_IS_REGULAR)
      ? g_mapped_file_new (path, FALSE, NULL)
      : NULL;

  return file
      ? fid_mp4_find_capture_rate ((guint8 *) g_mapped_file_get_contents (file),
            g_mapped_file_get_length (file))
      : 0;
}

/* The demuxer gives the mean rate, but the phone has stretched the times to a
 * round one. */
static gdouble
find_nominal_rate (gdouble mean)
{
  static const gdouble rates[] = { 24, 25, 30, 50, 60 };
  gdouble nominal = mean, least = RATE_TOLERANCE;

  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    if (fabs (mean / rates[i] - 1) < least) {
      least = fabs (mean / rates[i] - 1);
      nominal = rates[i];
    }
  }
  return nominal;
}

gdouble
tool_video_find_time_scale (const ToolVideo *video)
{
  gdouble taken =
      video->path && !video->is_restamped ? read_capture_rate (video->path) : 0;
  gdouble played = find_nominal_rate (video->own_rate);

  if (taken > 0 && played == 0)
    tool_notice ("warning: the video was taken at %g frames a second, and its "
                 "own rate is uneven; if it is slow motion, give --time-scale",
        taken);
  if (taken == 0 || played == 0 ||
      fabs (log (played / taken)) < log (LEAST_RATIO))
    return 1;

  if (taken > played && taken < LEAST_SLOW_MOTION_RATE) {
    tool_notice (
        "the video has %.4g frames a second, but the camera was set to "
        "%g; if it is slow motion, give --time-scale %.4g",
        played, taken, played / taken);
    return 1;
  }
  tool_notice (
      "the video was taken at %g frames a second and plays at %.4g, so "
      "rates are in real time, as with --time-scale %.4g",
      taken, played, played / taken);
  return played / taken;
}
