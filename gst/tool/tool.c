#include "config.h"

#include "gst/tool/tool.h"

#include "lib/base/error.h"
#include "lib/io/file.h"
#include "lib/model/sizes.h"

#include <errno.h>
#include <signal.h>
#include <time.h>

#define PATIENCE 3 /* seconds */

static volatile sig_atomic_t interrupted;

gchar *
tool_redact (const gchar *text)
{
  /* Up to the last @, since people do not escape the ones in passwords. */
  g_autoptr (GRegex) secret =
      g_regex_new ("(?<=://)\\S*@|(?<=pass=|password=|pwd=|pw=)[^\\s&]+",
          G_REGEX_RAW | G_REGEX_CASELESS, 0, NULL);

  return g_regex_replace_literal (secret, text, -1, 0, "", 0, NULL);
}

G_GNUC_PRINTF (1, 0)
static void
say (const gchar *format, va_list arguments)
{
  g_autofree gchar *text = g_strdup_vprintf (format, arguments);
  g_autofree gchar *safe = tool_redact (text);
  g_autofree gchar *line = g_strconcat ("fiducial: ", safe, "\n", NULL);

  tool_terminal_print (line);
}

void
tool_notice (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  say (format, arguments);
  va_end (arguments);
}

void
tool_notice_once (const gchar *format, ...)
{
  g_autofree gchar *text = NULL;
  va_list arguments;

  va_start (arguments, format);
  text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  if (!g_quark_try_string (text))
    tool_notice ("%s", g_intern_string (text));
}

ToolStatus
tool_usage_error (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  say (format, arguments);
  va_end (arguments);
  fprintf (stderr, "Try `%s --help`.\n",
      g_get_prgname () ? g_get_prgname () : "fiducial");
  return TOOL_BAD_USAGE;
}

ToolStatus
tool_fail (const GError *error)
{
  tool_notice ("%s", error->message);
  return TOOL_BAD_INPUT;
}

gchar *
tool_describe_shutter (const FidShutter *shutter, gdouble sigma)
{
  static const gchar *const directions[2][2] = {
    { "top to bottom", "bottom to top" },
    { "left to right", "right to left" },
  };
  g_autofree gchar *spread =
      sigma > 0 ? g_strdup_printf (" +- %.2f", 1e3 * sigma) : g_strdup ("");

  if (!shutter->has_readout)
    return g_strdup ("not known");
  if (shutter->readout == 0)
    return g_strdup ("global");
  return g_strdup_printf ("rolling, %.2f%s ms from %s",
      1e3 * fabs (shutter->readout), spread,
      directions[shutter->sideways != FALSE][shutter->readout < 0]);
}

/* GLib leaves "--" in place when an operand after it begins with a dash. */
static void
remove_separator (GStrv args)
{
  while (*args && !g_str_equal (*args, "--"))
    args++;
  g_free (*args);
  for (; *args; args++)
    args[0] = args[1];
}

gboolean
tool_parse_options (GStrv *args, const gchar *operands, const gchar *summary,
    const GOptionEntry *entries)
{
  g_autoptr (GOptionContext) context = g_option_context_new (operands);
  g_autoptr (GError) error = NULL;

  g_option_context_set_summary (context, summary);
  if (entries)
    g_option_context_add_main_entries (context, entries, NULL);
  if (!g_option_context_parse_strv (context, args, &error)) {
    tool_usage_error ("%s", error->message);
    return FALSE;
  }
  remove_separator (*args);
  return TRUE;
}

gboolean
tool_parse_pair (const gchar *option, const gchar *text, gint *first,
    gint *second)
{
  g_auto (GStrv) parts = g_strsplit_set (text, "xX", 3);
  gint64 a, b;

  if (g_strv_length (parts) != 2 ||
      !g_ascii_string_to_signed (parts[0], 10, 1, G_MAXINT16, &a, NULL) ||
      !g_ascii_string_to_signed (parts[1], 10, 1, G_MAXINT16, &b, NULL)) {
    tool_usage_error ("%s takes two whole numbers joined by an x, not \"%s\"",
        option, text);
    return FALSE;
  }
  *first = a;
  *second = b;
  return TRUE;
}

gboolean
tool_parse_length (const gchar *option, const gchar *text, gdouble *metres)
{
  if (!text || fid_parse_length (text, metres))
    return TRUE;

  tool_usage_error (
      "%s cannot be \"%s\"; it takes a length such as " FID_LENGTH_EXAMPLES,
      option, text);
  return FALSE;
}

const gchar *
tool_name_output (const gchar *path)
{
  return g_str_equal (path, "-") ? "standard output" : path;
}

gboolean
tool_fail_to_write (const gchar *path, GError **error)
{
  return fid_fail (error, FID_ERROR_FAILED, "cannot write to %s: %s",
      tool_name_output (path), g_strerror (errno));
}

gboolean
tool_names_file (const gchar *value, const gchar *path)
{
  if (!value || !path)
    return FALSE;

  g_autofree gchar *from_uri = g_filename_from_uri (value, NULL, NULL);
  g_auto (GStrv) parts = g_strsplit_set (value, ",;", -1);

  for (GStrv part = parts; *part; part++)
    if (fid_file_is_same (g_strstrip (*part), path))
      return TRUE;
  return fid_file_is_same (value, path) || fid_file_is_same (from_uri, path);
}

/* A later signal ends a command that is stuck. One that follows at once does
 * not, since wrappers such as timeout send theirs twice. */
static void
note_interrupt (int number)
{
  static time_t first;

  if (!interrupted) {
    first = time (NULL);
    interrupted = TRUE;
  } else if (time (NULL) - first >= PATIENCE) {
    signal (number, SIG_DFL);
    raise (number);
  }
}

gboolean
tool_interrupted (void)
{
  return interrupted;
}

gboolean
tool_start_gstreamer (GError **error)
{
  const struct sigaction action = { .sa_handler = note_interrupt,
    .sa_flags = SA_RESTART };
  struct sigaction inherited;
  g_autoptr (GstPlugin) plugin = NULL;

  if (!gst_init_check (NULL, NULL, error))
    return FALSE;

  sigaction (SIGINT, &action, NULL);
  sigaction (SIGTERM, &action, NULL);
  /* A dropped SSH session ends the work in good order, except under nohup. */
  if (sigaction (SIGHUP, NULL, &inherited) == 0 &&
      inherited.sa_handler != SIG_IGN)
    sigaction (SIGHUP, &action, NULL);

  /* GStreamer does not search a prefix other than its own. */
  plugin = gst_registry_find_plugin (gst_registry_get (), "fiducial");
  if (!plugin)
    plugin = gst_plugin_load_file (PLUGIN_FILE, NULL);
  return plugin ||
      fid_fail (error, FID_ERROR_FAILED,
          "the GStreamer plugin is neither on GST_PLUGIN_PATH nor at %s",
          PLUGIN_FILE);
}
