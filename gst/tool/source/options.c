/* What commands need to check their sources' options. */
#include "gst/tool/source/pictures/list.h"
#include "gst/tool/source/source.h"
#include "gst/tool/tool.h"
#include "lib/io/file.h"

#define LEAST_FRAME_RATE 1e-6
#define MOST_FRAME_RATE 1e7

gboolean
tool_source_reads (const gchar *input, const ToolSourceOptions *options,
    const gchar *path)
{
  g_auto (GStrv) found = path && tool_picture_list_is_named_by (input)
      ? tool_picture_list_find (input, NULL)
      : NULL;

  for (GStrv file = found ? found : options->pictures; file && *file; file++)
    if (fid_file_is_same (*file, path))
      return TRUE;
  return tool_names_file (input, path);
}

gboolean
tool_source_parse_frame_rate (ToolSourceOptions *options, const gchar *text)
{
  gchar *end;

  if (!text)
    return TRUE;

  options->frame_rate = g_ascii_strtod (text, &end);
  if (*end == '/')
    options->frame_rate /= g_ascii_strtod (end + 1, &end);
  if (!*end && options->frame_rate >= LEAST_FRAME_RATE &&
      options->frame_rate <= MOST_FRAME_RATE)
    return TRUE;

  tool_usage_error (
      "--frame-rate takes the frames a second, such as 240, 29.97 "
      "or 30000/1001, not \"%s\"",
      text);
  return FALSE;
}
