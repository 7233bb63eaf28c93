/* The time, memory and accuracy of `fiducial map` in a hall of 200 markers.
 * Simulated corners stand in for the long videos. Detection takes a time in
 * proportion to the frames, which is measured on a short, rendered one. */
#include "lib/io/board/board-file.h"
#include "lib/opencv/dictionaries.h"
#include "lib/render/subject.h"
#include "tests/support/walk.h"

#include <glib/gstdio.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

#define N_MARKERS 200
#define RATE 30
#define NOISE 0.1 /* pixels */
#define READOUT 0.025 /* seconds */
#define SHORT_VIDEO 60 /* seconds: one lap */
#define LONG_VIDEO 600
#define RENDERED_FRAMES 150

typedef struct
{
  gdouble seconds; /* of CPU */
  gdouble megabytes; /* resident, at the most */
} Usage;

static Usage
run_map (const gchar *input)
{
  const gchar *argv[] = { "fiducial", "map", "--marker-size", "0.2", "-o",
    "board.json", input, NULL };
  struct rusage usage;
  gint status;
  GPid pid;

  g_assert_true (g_spawn_async (NULL, (GStrv) argv, NULL,
      G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD |
          G_SPAWN_STDOUT_TO_DEV_NULL,
      NULL, NULL, &pid, NULL));
  g_assert_cmpint (wait4 (pid, &status, 0, &usage), ==, pid);
  g_assert_cmpint (status, ==, 0);
  return (Usage){ (gdouble) (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
        (gdouble) (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6,
    (gdouble) usage.ru_maxrss / 1024 };
}

static Usage
measure_records (Walk *walk, guint seconds)
{
  g_autoptr (FidBoard) board = NULL;
  Usage usage;

  walk_write_records (walk, 0, seconds, "walk.jsonl");
  usage = run_map ("walk.jsonl");
  board = fid_board_load ("board.json", NULL);
  printf ("%8u %8u %8.1f %8.0f %8u %10.1f\n", seconds, seconds * RATE,
      usage.seconds, usage.megabytes, board->markers->len,
      1e3 * walk_compare (walk, board));
  g_remove ("walk.jsonl");
  return usage;
}

static void
render (const Walk *walk, guint n_frames, const gchar *path)
{
  const FidDictionary *dictionary = fid_dictionary_builtin_get (
      fid_dictionary_builtin_find ("4x4_250", NULL));
  const FidSensor sensor = { 0.7, 0.02, 2.2, 1 };
  gsize size = (gsize) walk->camera.width * walk->camera.height;
  g_autoptr (FidRenderer) renderer = fid_renderer_new (&walk->camera, &sensor);
  g_autofree guint8 *pixels = g_malloc (size);
  FILE *file = g_fopen (path, "wbe");

  for (guint frame = 0; frame < n_frames; frame++) {
    FidRigid pose = walk_pose (walk, frame / walk->rate);

    for (guint i = 0; i < walk->markers->len; i++) {
      const WalkMarker *truth = walk_marker (walk, i);
      FidVec3 seen = fid_rigid_apply (&pose, truth->place.translation);
      FidBoardMarker marker = { truth->id };

      fid_place_square (truth->size, &truth->place, marker.corners);
      if (fabs (seen.x) < seen.z)
        fid_paint_marker (renderer, dictionary, &marker, &pose);
    }
    fid_renderer_expose (renderer);
    fid_renderer_develop (renderer, frame, pixels);
    g_assert_cmpuint (fwrite (pixels, size, 1, file), ==, 1);
  }
  g_assert_cmpint (fclose (file), ==, 0);
}

static Usage
measure_video (const Walk *walk, guint n_frames)
{
  g_autofree gchar *input = g_strdup_printf (
      "gst:filesrc location=walk.gray ! rawvideoparse format=gray8 width=640 "
      "height=480 framerate=%.0f/1",
      walk->rate);
  Usage usage;

  render (walk, n_frames, "walk.gray");
  usage = run_map (input);
  g_remove ("walk.gray");
  return usage;
}

static void
measure_room (void)
{
  g_autoptr (FidBoard) board = NULL;
  g_auto (Walk) walk = { 0 };

  walk_init_room (&walk, 24, 1);
  measure_video (&walk, (guint) (1.1 * walk.lap * walk.rate));
  board = fid_board_load ("board.json", NULL);
  printf ("A rendered room %.0f m wide, with no calibration: %u markers, %.2f "
          "mm\n\n",
      walk.width, board->markers->len, 1e3 * walk_compare (&walk, board));
}

int
main (void)
{
  g_autofree gchar *folder = g_dir_make_tmp ("bench-map-XXXXXX", NULL);
  g_auto (Walk) walk = { 0 };
  Usage brief, whole, video;
  gdouble total;

  g_assert_cmpint (g_chdir (folder), ==, 0);
  measure_room ();
  walk_init_room (&walk, N_MARKERS, 1);
  walk.lap = SHORT_VIDEO - 2;
  walk.rate = RATE;
  walk.noise = NOISE;
  video = measure_video (&walk, RENDERED_FRAMES);

  printf ("%d markers in a hall %.0f m wide, with no calibration\n", N_MARKERS,
      walk.width);
  puts (" seconds   frames    CPU s       MB  markers  error, mm");
  walk.camera.shutter = (FidShutter){ TRUE, READOUT };
  brief = measure_records (&walk, SHORT_VIDEO);
  whole = measure_records (&walk, LONG_VIDEO);
  g_remove ("board.json");
  g_rmdir (folder);

  /* The short video's own start and map count too, so this is an upper bound.
   */
  total = whole.seconds + video.seconds * LONG_VIDEO * RATE / RENDERED_FRAMES;
  printf ("Ten times the frames take %.1f times as long (goal: 10)\n",
      whole.seconds / brief.seconds);
  printf ("Video takes %.1f ms a frame, and %.0f MB\n",
      1e3 * video.seconds / RENDERED_FRAMES, video.megabytes);
  printf ("Ten minutes of it take %.0f s (goal: %d) and %.0f MB (goal: 1000)\n",
      total, LONG_VIDEO, whole.megabytes + video.megabytes);
  return total < LONG_VIDEO && whole.seconds <= 10 * brief.seconds &&
          whole.megabytes + video.megabytes < 1000
      ? 0
      : 1;
}
