#include "config.h"

#include "gst/tool/tool.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>

static const struct
{
  const gchar *name;
  ToolStatus (*run) (GStrv *args);
  const gchar *summary;
} commands[] = {
  { "print", tool_print, "Draw a marker or a board at true scale" },
  { "calibrate", tool_calibrate,
      "Calibrate a camera from photographs or video" },
  { "camera", tool_camera, "Show what a calibration file holds" },
  { "map", tool_map, "Learn where markers sit on a body or in a room" },
  { "measure", tool_measure, "Measure angular velocity in a video" },
  { NULL },
};

static void
print_usage (FILE *stream)
{
  fputs ("Usage: fiducial COMMAND [OPTION...]\n"
         "       fiducial --version\n\n"
         "Measures pose and angular velocity with a camera and a "
         "marker.\n\nCommands:\n",
      stream);
  for (guint i = 0; commands[i].name; i++)
    fprintf (stream, "  %-11s %s\n", commands[i].name, commands[i].summary);
  fputs ("\nSee `fiducial COMMAND --help` for a command's options.\n", stream);
}

static ToolStatus
run (gchar **argv)
{
  if (!argv[0]) {
    print_usage (stderr);
    return TOOL_BAD_USAGE;
  }
  if (g_str_equal (argv[0], "help") && argv[1])
    return run ((gchar *[]){ argv[1], "--help", NULL });
  if (g_str_equal (argv[0], "--help") || g_str_equal (argv[0], "-h") ||
      g_str_equal (argv[0], "help")) {
    print_usage (stdout);
    return TOOL_DONE;
  }
  if (g_str_equal (argv[0], "--version")) {
    puts ("fiducial " VERSION);
    return TOOL_DONE;
  }

  for (guint i = 0; commands[i].name; i++) {
    if (g_str_equal (argv[0], commands[i].name)) {
      g_auto (GStrv) args = g_strdupv (argv);
      g_autofree gchar *name = g_strconcat ("fiducial ", argv[0], NULL);

      g_set_prgname (name);
      return commands[i].run (&args);
    }
  }
  return tool_usage_error ("there is no command \"%s\"", argv[0]);
}

int
main (int argc, char **argv)
{
  ToolStatus status;

  /* The user's character set, but always a decimal point. */
  setlocale (LC_CTYPE, "");
  /* A closed pipe is then an error that we can name. */
  signal (SIGPIPE, SIG_IGN);

  status = run (argv + 1);
  if (fflush (stdout) != 0 && status == TOOL_DONE) {
    tool_notice ("cannot write to standard output: %s", g_strerror (errno));
    return TOOL_BAD_INPUT;
  }
  return status;
}
