/* What learning the camera costs a frame, and whether memory stays flat over a
 * million small frames, or as many as the argument says. Fails if it grows. */
#include "lib/opencv/dictionaries.h"
#include "lib/render/subject.h"
#include "lib/render/trajectory.h"
#include "lib/track/tracker.h"
#include "tests/bench/memory.h"

#include <time.h>

#define FPS 30.0
#define DICTIONARY "4x4_50"
#define FIELD_OF_VIEW (70 * FID_DEGREE)
#define SPACING 0.3 /* between the markers of a crowd, in distances */

#define N_TIMED 600 /* frames, from the first of a stream */
#define N_REPEATS 3 /* of which a frame counts its fastest */

#define DEFAULT_FRAMES 1000000
#define N_ROWS 10

/* Markers of 0.1 m in a grid, each waved by hand. */
typedef struct
{
  const gchar *name;
  gint width, height;
  gint columns, rows;
  gdouble distance, readout;
  guint length; /* frames, after which the motion repeats */
} Scene;

static const Scene timed_scenes[] = {
  { "1 marker, 720p, rolling", 1280, 720, 1, 1, 0.6, 0.025, 150 },
  { "12 markers, 1080p, global", 1920, 1080, 4, 3, 1.5, 0, 150 },
};

/* It has more views than are kept, so keyframes displace each other. */
static const Scene long_scene = { NULL, 160, 120, 1, 1, 0.3, 0.025, 1500 };

typedef struct
{
  const Scene *scene;
  FidCamera camera;
  guint8 *pixels;
} Clip;

typedef struct
{
  const Clip *clip;
  FidDetector *detector;
  FidMarkerTracker *tracker;
  FidTrackingSettings settings;
  GArray *markers;
  guint64 n_frames, n_markers;
} Stream;

/* A rolling clip cannot be played backwards, so its motion has to repeat. */
static FidTrajectory
periodic_path (const Scene *scene, guint seed)
{
  FidTrajectory path = { FID_TRAJECTORY_TUMBLE, .distance = scene->distance,
    .tilt = 25 * FID_DEGREE };
  gdouble step = 2 * G_PI * FPS / scene->length;

  fid_trajectory_seed (&path, seed);
  for (gsize i = 0; i < G_N_ELEMENTS (path.waves); i++)
    for (gint k = 0; k < FID_TRAJECTORY_WAVES; k++)
      path.waves[i].rate[k] = step * round (path.waves[i].rate[k] / step);
  return path;
}

/* The markers of a crowd sway in part, so that they do not meet. */
static FidRigid
pose_of (const Scene *scene, const FidTrajectory *path, gint id, gdouble time)
{
  FidRigid pose = fid_trajectory_pose (path, time);
  gint column = id % scene->columns, row = id / scene->columns;

  pose.translation.x = pose.translation.x / scene->columns +
      SPACING * pose.translation.z * (column - (scene->columns - 1) / 2.0);
  pose.translation.y = pose.translation.y / scene->rows +
      SPACING * pose.translation.z * (row - (scene->rows - 1) / 2.0) * 0.8;
  return pose;
}

/* @moves has room for the edges of all rows. */
static void
paint_marker (FidRenderer *renderer, const Scene *scene, gint id, gdouble time,
    FidRigid *moves)
{
  FidTrajectory path = periodic_path (scene, id + 1);
  FidRigid pose = pose_of (scene, &path, id, time);
  FidRigid back = fid_rigid_inverse (&pose);
  FidBoardMarker marker = { .id = id };

  if (scene->readout != 0) {
    for (gint edge = 0; edge <= scene->height; edge++) {
      FidRigid then = pose_of (scene, &path, id,
          time + scene->readout * ((gdouble) edge / scene->height - 0.5));

      moves[edge] = fid_rigid_compose (&then, &back);
    }
    fid_renderer_roll (renderer, moves);
  }
  fid_square_corners (0.1, marker.corners);
  fid_paint_marker (renderer, fid_dictionary_lookup (DICTIONARY, NULL), &marker,
      &pose);
}

static guint8 *
frame_of (const Clip *clip, guint64 frame)
{
  const Scene *scene = clip->scene;

  return clip->pixels + frame % scene->length * scene->width * scene->height;
}

static Clip
render_clip (const Scene *scene)
{
  Clip clip = { scene,
    fid_camera_from_fov (scene->width, scene->height, FIELD_OF_VIEW),
    g_malloc_n (scene->length, (gsize) scene->width * scene->height) };
  FidSensor sensor = { .blur = 0.7, .noise = 0.015, .gamma = 2.2 };
  g_autofree FidRigid *moves = g_new (FidRigid, scene->height + 1);
  g_autoptr (FidRenderer) renderer = NULL;

  clip.camera.distortion[FID_K1] = -0.1;
  clip.camera.n_distortion = 4;
  renderer = fid_renderer_new (&clip.camera, &sensor);
  for (guint frame = 0; frame < scene->length; frame++) {
    for (gint id = 0; id < scene->columns * scene->rows; id++)
      paint_marker (renderer, scene, id, frame / FPS, moves);
    fid_renderer_expose (renderer);
    fid_renderer_develop (renderer, frame, frame_of (&clip, frame));
  }
  return clip;
}

static Stream
stream_new (const Clip *clip, FidLearnMode mode)
{
  FidDetectorSettings settings = { .dictionaries = DICTIONARY,
    .tracking = TRUE,
    .n_threads = 1 };
  Stream stream = { clip, fid_detector_new (), fid_marker_tracker_new (),
    { .learn = mode,
        .camera = fid_camera_from_fov (clip->scene->width, clip->scene->height,
            FID_CAMERA_ASSUMED_FOV) },
    g_array_new (FALSE, FALSE, sizeof (FidMarker)) };

  g_assert_true (
      fid_detector_configure (stream.detector, &settings, NULL, NULL));
  return stream;
}

static void
stream_clear (Stream *stream)
{
  fid_detector_free (stream->detector);
  fid_marker_tracker_free (stream->tracker);
  g_array_unref (stream->markers);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Stream, stream_clear)

static void
stream_step (Stream *stream)
{
  const Scene *scene = stream->clip->scene;
  FidImage image = { .data = frame_of (stream->clip, stream->n_frames),
    .width = scene->width,
    .height = scene->height,
    .stride = scene->width,
    .step = 1 };
  FidTrackingResult result;

  g_array_set_size (stream->markers, 0);
  g_assert_true (fid_marker_tracker_process (stream->tracker, stream->detector,
      &stream->settings, &image, stream->n_frames++ / FPS, stream->markers,
      &result, NULL));
  stream->n_markers += stream->markers->len;
}

/* The share of markers that were found, and the camera's errors. */
static void
print_outcome (const Stream *stream)
{
  const FidCamera *camera = fid_marker_tracker_get_camera (stream->tracker);
  const Scene *scene = stream->clip->scene;

  g_print (" %7.1f%% %+11.2f%% %+14.2f\n",
      100.0 * stream->n_markers / stream->n_frames / scene->columns /
          scene->rows,
      100 * (camera->fx / stream->clip->camera.fx - 1),
      1000 * (camera->shutter.readout - scene->readout));
}

/* The same frames always cause the same work, so repeats differ by noise alone.
 */
static void
time_mode (const Clip *clip, FidLearnMode mode)
{
  gdouble times[N_TIMED], sum = 0, worst = 0;

  for (gint repeat = 0; repeat < N_REPEATS; repeat++) {
    g_auto (Stream) stream = stream_new (clip, mode);

    for (gint i = 0; i < N_TIMED; i++) {
      clock_t start = clock ();
      gdouble time;

      stream_step (&stream);
      time = 1000.0 * (clock () - start) / CLOCKS_PER_SEC;
      times[i] = repeat == 0 ? time : MIN (times[i], time);
    }
    if (repeat < N_REPEATS - 1)
      continue;

    for (gint i = 0; i < N_TIMED; i++) {
      sum += times[i];
      worst = MAX (worst, times[i]);
    }
    g_print ("%-26s %5s %8.2f %9.2f", clip->scene->name,
        mode == FID_LEARN_NONE ? "none" : "auto", sum / N_TIMED, worst);
    print_outcome (&stream);
  }
}

static gboolean
endure (guint64 n_frames)
{
  Clip clip = render_clip (&long_scene);
  g_auto (Stream) stream = stream_new (&clip, FID_LEARN_AUTO);
  Memory rows[N_ROWS], growth;

  g_print ("\n%9s %13s %9s %8s %12s %14s\n", "frames", "resident KiB",
      "heap KiB", "found", "focal error", "readout error");
  for (gint row = 0; row < N_ROWS; row++) {
    for (guint64 i = 0; i < n_frames / N_ROWS; i++)
      stream_step (&stream);
    rows[row] = memory_now ();
    g_print ("%9" G_GUINT64_FORMAT " %13" G_GINT64_FORMAT " %9" G_GINT64_FORMAT,
        stream.n_frames, rows[row].resident, rows[row].heap);
    print_outcome (&stream);
  }
  g_free (clip.pixels);

  growth = (Memory){ rows[N_ROWS - 1].resident - rows[1].resident,
    rows[N_ROWS - 1].heap - rows[1].heap };
  g_print ("Growth since the second row: %" G_GINT64_FORMAT
           " KiB resident, %" G_GINT64_FORMAT " KiB of heap.\n",
      growth.resident, growth.heap);
  return memory_is_flat (growth) && stream.n_markers > stream.n_frames / 2;
}

int
main (int argc, char **argv)
{
  guint64 n_frames = DEFAULT_FRAMES;
  g_autoptr (GError) error = NULL;

  if (argc > 1 &&
      !g_ascii_string_to_unsigned (argv[1], 10, N_ROWS, G_MAXUINT32, &n_frames,
          &error)) {
    g_printerr ("The number of frames: %s\n", error->message);
    return 2;
  }

  g_print (
      "Times are in milliseconds of CPU.\n%-26s %5s %8s %9s %8s %12s %14s\n",
      "scene", "learn", "a frame", "the worst", "found", "focal error",
      "readout error");
  for (gsize i = 0; i < G_N_ELEMENTS (timed_scenes); i++) {
    Clip clip = render_clip (&timed_scenes[i]);

    time_mode (&clip, FID_LEARN_NONE);
    time_mode (&clip, FID_LEARN_AUTO);
    g_free (clip.pixels);
  }
  return !endure (n_frames);
}
