/* What the subcommands of `fiducial` share. */
#pragma once

#include "gst/tool/terminal.h"
#include "lib/camera/shutter.h"

#include <gst/gst.h>
#include <stdio.h>

G_BEGIN_DECLS

typedef enum
{
  TOOL_DONE = 0,
  TOOL_BAD_INPUT = 1,
  TOOL_BAD_USAGE = 2,
} ToolStatus;

/* The subcommands. @args starts with the subcommand's name. */
ToolStatus tool_calibrate (GStrv *args);
ToolStatus tool_camera (GStrv *args);
ToolStatus tool_map (GStrv *args);
ToolStatus tool_print (GStrv *args);
ToolStatus tool_measure (GStrv *args);

/* Parses the options, and leaves the name and the operands in @args. --help
 * shows @operands after the name, then @summary. */
gboolean tool_parse_options (GStrv *args, const gchar *operands,
    const gchar *summary, const GOptionEntry *entries);

/* Reads an option such as 9x6. FALSE, with the usage error printed. */
gboolean tool_parse_pair (const gchar *option, const gchar *text, gint *first,
    gint *second);

/* The same for a length. Leaves @metres as it is if @text is NULL. */
gboolean tool_parse_length (const gchar *option, const gchar *text,
    gdouble *metres);

/* Whether an option's @value reads @path: as a path or a file URI, or among
 * others or before options. Either may be NULL. */
gboolean tool_names_file (const gchar *value, const gchar *path);

/* These print a line on standard error, with no URL's password in it. The first
 * two return the exit status that goes with it. */
ToolStatus tool_usage_error (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
ToolStatus tool_fail (const GError *error);
void tool_notice (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* The same, unless it has been said before: files are read more than once. */
void tool_notice_once (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* @path, or words for "-". */
const gchar *tool_name_output (const gchar *path);

/* Sets @error by errno, and returns FALSE. */
gboolean tool_fail_to_write (const gchar *path, GError **error);

/* The readout in a few words. @sigma is in seconds, or 0. */
gchar *tool_describe_shutter (const FidShutter *shutter, gdouble sigma);

/* A copy of @text with the user and password of any URL in it left out. */
gchar *tool_redact (const gchar *text);

/* Starts GStreamer and finds our plugin. From then on the first Ctrl-C only
 * sets tool_interrupted(), so that the output can be completed. */
gboolean tool_start_gstreamer (GError **error);
gboolean tool_interrupted (void);

G_END_DECLS
