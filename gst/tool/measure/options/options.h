/* The command line of `fiducial measure`. */
#pragma once

#include "gst/tool/chain.h"
#include "gst/tool/measure/options/mavlink.h"
#include "gst/tool/measure/options/ros.h"
#include "gst/tool/source/source.h"
#include "lib/draw/plots/chart.h"
#include "lib/track/learner.h"

#include <gio/gio.h>

G_BEGIN_DECLS

#define TOOL_MEASURE_N_SETTINGS 21

typedef struct
{
  gchar *input;
  gboolean reads_records; /* the input is a file of them, and no video */
  ToolSourceOptions source;
  gdouble lag; /* seconds; NaN to choose by the input */
  gboolean inverted;
  FidShutter shutter; /* as far as it is given */
  FidLearnMode learn; /* once the options are applied */

  /* The text of the options that are simply the elements' properties. */
  gchar *settings[TOOL_MEASURE_N_SETTINGS];

  gchar *output; /* "-" for standard output */
  gchar *format; /* always set */
  gchar *plot;
  gchar *spectrum;
  FidChartOptions chart; /* its unit is the overlay's too */
  gchar *video;
  gchar *save_calibration;
  const gchar *encoder; /* a pipeline's part that suits the video's name */
  gboolean window;
  gboolean watch;
  gboolean plays; /* an output wants a recording in real time */
  GInetSocketAddress *serve;
  gboolean ros;
  FidRosOptions ros_options; /* as far as they are given */
  ToolMavlinkOptions mavlink;
} ToolMeasureOptions;

/* FALSE, with the usage error printed. */
gboolean tool_measure_options_parse (ToolMeasureOptions *options, GStrv *args);
void tool_measure_options_clear (ToolMeasureOptions *options);

/* Another command, which takes some of these options beside its own. */
typedef struct
{
  const gchar *operands, *summary;
  const gchar *const *shared; /* their long names, up to a NULL; NULL for all */
  const GOptionEntry *own;
} ToolCommandLine;

/* Only parses. The checks, and the operands in @args, are left to the caller.
 */
gboolean tool_measure_options_parse_shared (ToolMeasureOptions *options,
    GStrv *args, const ToolCommandLine *line);

/* An output that is also something that we read, or another output. */
const gchar *tool_measure_options_find_clash (
    const ToolMeasureOptions *options);

/* Sets the properties of the chain's "first", "pose" and "filter". FALSE, with
 * the usage error printed. */
gboolean tool_measure_options_apply (ToolMeasureOptions *options,
    ToolChain *chain);

/* The text that was given for the setting @name, or NULL. */
const gchar *tool_measure_options_get (const ToolMeasureOptions *options,
    const gchar *name);

/* FALSE if the markers' size is left at its default. */
gboolean tool_measure_options_give_sizes (const ToolMeasureOptions *options);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ToolMeasureOptions,
    tool_measure_options_clear)

G_END_DECLS
