/* Table 1 of Bouazza, Hamel and Samson on simulated corners: our methods beside
 * OpenCV's, in error and in time. */
#include "lib/math/statistics.h"
#include "lib/pose/tracker.h"
#include "tests/support/corners.h"
#include "tests/support/opencv-pose.h"

#include <time.h>

#define SEEDS 5
#define FRAMES 400
#define FRAME_RATE 20.0
#define TIMINGS 9 /* the least counts */
#define LEAST_SIDE 10 /* pixels, for a marker to be found */
#define MAX_MARKERS 38
#define FLIPPED (20 * FID_DEGREE)

typedef struct
{
  const gchar *title;
  gboolean board;
  gdouble from, to; /* metres */
  gdouble sigma; /* of the corners, pixels */
  gdouble stated; /* the same, as the markers state it; 0 if they do not */
} Scene;

typedef struct
{
  const gchar *name;
  FidPoseSettings ours;
  gboolean is_opencv;
  TestOpencvSolver theirs;
} Method;

typedef struct
{
  FidRigid truth;
  GArray *markers;
  gboolean solved;
  FidRigid found;
} Frame;

#define PAPER(normal, smooth_rotation) \
  { \
    FID_METHOD_ALGEBRAIC, \
    { \
      normal, smooth_rotation, FID_DEFAULT_TIME_CONSTANT \
    } \
  }

static const Method methods[] = {
  { "auto", { FID_METHOD_AUTO } },
  { "homography", { FID_METHOD_HOMOGRAPHY } },
  { "algebraic, weighted", PAPER (FID_NORMAL_WEIGHTED, FALSE) },
  { "algebraic, eigen", PAPER (FID_NORMAL_EIGEN, FALSE) },
  { "algebraic, smooth", PAPER (FID_NORMAL_SMOOTH, FALSE) },
  { "algebraic, sequential", PAPER (FID_NORMAL_SEQUENTIAL, FALSE) },
  { "OpenCV LM", .is_opencv = TRUE, .theirs = TEST_OPENCV_LM },
  { "OpenCV EPnP", .is_opencv = TRUE, .theirs = TEST_OPENCV_EPNP },
  { "OpenCV IPPE", .is_opencv = TRUE, .theirs = TEST_OPENCV_IPPE },
  { "OpenCV SQPnP", .is_opencv = TRUE, .theirs = TEST_OPENCV_SQPNP },
};

static const Scene scenes[] = {
  { "The landing board, from 2.2 m to 0.25 m", TRUE, 2.2, 0.25, 0.3, 0 },
  { "A lone 0.1 m marker at 2.5 m", FALSE, 2.5, 2.5, 0.1, 0.1 },
};

/* The paper's size of picture. */
static const FidCamera camera = { 640, 512, 600, 600, 319.5, 255.5,
  .n_distortion = 5, .distortion = { -0.2, 0.1 } };

static gdouble
cpu_seconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

/* It sways by up to 17 degrees about a tilt of 23, and turns by up to 57. */
static FidRigid
true_pose (const Scene *scene, const gdouble phases[5], gint frame)
{
  static const gdouble hertz[5] = { 0.11, 0.17, 0.07, 0.13, 0.19 };
  gdouble depth = scene->from + (scene->to - scene->from) * frame / FRAMES;
  gdouble waves[5];

  for (gint i = 0; i < 5; i++)
    waves[i] = sin (2 * G_PI * hertz[i] * frame / FRAME_RATE + phases[i]);
  return test_facing_pose (
      fid_vec3 (0.4 + 0.2 * waves[0], 0.22 * waves[1], waves[2]),
      fid_vec3 (0.1 * waves[3] * depth, 0.08 * waves[4] * depth, depth));
}

static void
drop_small (GArray *markers)
{
  for (guint i = markers->len; i-- > 0;) {
    const FidVec2 *corners = g_array_index (markers, FidMarker, i).corners;

    if (fid_vec2_distance (corners[0], corners[1]) < LEAST_SIDE)
      g_array_remove_index (markers, i);
  }
}

static void
simulate (const Scene *scene, const FidBoard *board, guint32 seed,
    Frame *frames)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  gdouble phases[5];

  for (gint i = 0; i < 5; i++)
    phases[i] = g_rand_double_range (rand, 0, 2 * G_PI);

  for (gint i = 0; i < FRAMES; i++) {
    frames[i].truth = true_pose (scene, phases, i);
    frames[i].markers = test_new_markers ();
    test_see_board (frames[i].markers, &camera, board, &frames[i].truth);
    drop_small (frames[i].markers);
    test_add_noise (frames[i].markers, rand, scene->sigma, scene->stated);
  }
}

/* All that planarpose does for a frame. */
static void
run_ours (const Method *method, GPtrArray *boards, Frame *frames)
{
  g_autoptr (FidPoseTracker) tracker = fid_pose_tracker_new (boards);
  g_autoptr (GArray) poses = g_array_new (FALSE, FALSE, sizeof (FidPose));
  FidTrackerSettings settings = { method->ours, FID_DEFAULT_MARKER_SIZE };

  for (gint i = 0; i < SEEDS * FRAMES; i++) {
    if (i % FRAMES == 0)
      fid_pose_tracker_reset (tracker);
    g_array_set_size (poses, 0);
    fid_pose_tracker_process (tracker, &settings, &camera, i / FRAME_RATE,
        frames[i].markers, NULL, poses);

    frames[i].solved = poses->len > 0;
    if (frames[i].solved)
      frames[i].found = g_array_index (poses, FidPose, 0).rigid;
  }
}

static void
run_opencv (const Method *method, Frame *frames)
{
  FidVec3 points[4 * MAX_MARKERS];
  FidVec2 pixels[4 * MAX_MARKERS];

  for (Frame *frame = frames; frame < frames + SEEDS * FRAMES; frame++) {
    guint n = 4 * frame->markers->len;

    for (guint i = 0; i < n; i++) {
      const FidMarker *marker =
          &g_array_index (frame->markers, FidMarker, i / 4);

      points[i] = marker->model[i % 4];
      pixels[i] = marker->corners[i % 4];
    }
    frame->solved = test_opencv_solve (method->theirs, &camera, points, pixels,
        n, &frame->found);
  }
}

/* Gives the seconds a frame. */
static gdouble
run (const Method *method, GPtrArray *boards, Frame *frames)
{
  gdouble start = cpu_seconds ();

  if (method->is_opencv)
    run_opencv (method, frames);
  else
    run_ours (method, boards, frames);
  return (cpu_seconds () - start) / (SEEDS * FRAMES);
}

static void
print_row (const Method *method, const Frame *frames, gdouble seconds,
    gdouble reference)
{
  gdouble turns[SEEDS * FRAMES], turn_squares = 0, shift_squares = 0;
  gint n = 0, flips = 0;

  for (const Frame *frame = frames; frame < frames + SEEDS * FRAMES; frame++) {
    if (!frame->solved)
      continue;
    turns[n] = fid_vec3_length (
        fid_quat_between (frame->found.rotation, frame->truth.rotation));
    turn_squares += fid_square (turns[n]);
    shift_squares += fid_square (
        fid_vec3_distance (frame->found.translation, frame->truth.translation));
    flips += turns[n++] > FLIPPED;
  }
  g_print ("| %-21s | %8.1f | %8.2f | %8.2f | %7.1f | %6d | %7.1f | %6.1f |\n",
      method->name, 1e3 * sqrt (shift_squares / n),
      sqrt (turn_squares / n) / FID_DEGREE, fid_median (turns, n) / FID_DEGREE,
      100.0 * flips / n, SEEDS * FRAMES - n, 1e6 * seconds,
      seconds / reference);
}

/* The methods take turns, so that other load on the machine slows all alike. */
static void
print_rows (GPtrArray *boards, Frame *frames)
{
  gdouble least[G_N_ELEMENTS (methods)];

  for (gint round = 1; round <= TIMINGS; round++) {
    for (gsize i = 0; i < G_N_ELEMENTS (methods); i++) {
      gdouble seconds = run (&methods[i], boards, frames);

      least[i] = round == 1 ? seconds : fmin (least[i], seconds);
      if (round == TIMINGS)
        print_row (&methods[i], frames, least[i], least[0]);
    }
  }
}

static void
print_table (const Scene *scene)
{
  g_autoptr (FidBoard) board = fid_board_new ("board", TEST_DICTIONARY);
  g_autoptr (GPtrArray) boards = g_ptr_array_new ();
  g_autofree Frame *frames = g_new0 (Frame, SEEDS * FRAMES);

  if (scene->board) {
    fid_board_add_landing (board);
    g_ptr_array_add (boards, board);
  } else {
    fid_board_add_square (board, 7, FID_DEFAULT_MARKER_SIZE, 0, 0);
  }
  for (gint seed = 0; seed < SEEDS; seed++)
    simulate (scene, board, seed + 1, &frames[seed * FRAMES]);

  g_print ("\n%s; corners with noise of %.1f px\n"
           "| method                |  mm, rms | deg, rms | deg, med "
           "| flips %% | missed | us each | / auto |\n",
      scene->title, scene->sigma);
  print_rows (boards, frames);

  for (gint i = 0; i < SEEDS * FRAMES; i++)
    g_array_unref (frames[i].markers);
}

int
main (void)
{
  for (gsize i = 0; i < G_N_ELEMENTS (scenes); i++)
    print_table (&scenes[i]);
  return 0;
}
