/* Whether memory stays flat over a million small frames, or as many as the
 * argument says, in which markers come and go. Fails if it grows. */
#include "lib/render/scene.h"
#include "tests/bench/feed.h"
#include "tests/bench/memory.h"

#define DEFAULT_FRAMES 1000000
#define N_ROWS 10

/* The picture is two tiles, each of which plays clips of one marker. */
#define N_TILES 2
#define SIDE 80
#define N_CLIPS 100
#define CLIP_LENGTH 30
#define LONGEST_GAP 90 /* frames, well past the time that a track is kept */

/* Drawing and parsing cost more than all the rest, so they get fewer frames. */
#define CHAIN \
  "arucodetect dictionary=4x4_100 n-threads=1 ! undistort n-threads=1 " \
  "calibration=140,140,80,40,-0.05,0,0,0 ! planarpose ! " \
  "ekfangvel name=gyro lag=60000000 ! tee name=t " \
  "t. ! poseexport format=csv ! fakesink async=false " \
  "t. ! videorate drop-only=true max-rate=1 ! poseoverlay ! poseexport ! " \
  "poseimport ! fakesink async=false"

typedef guint8 Tile[SIDE][SIDE];
typedef Tile Clip[CLIP_LENGTH];

typedef struct
{
  gint clip;
  gint frame; /* negative in the gap before the clip */
} Player;

static void
render_clip (gint id, Clip clip)
{
  FidCamera camera = fid_camera_from_fov (SIDE, SIDE, 32 * FID_DEGREE);
  FidSceneSettings settings = { .dictionary = "4x4_100",
    .id = id,
    .marker_size = 0.1,
    .motion = FID_TRAJECTORY_SPIN,
    .rate = (id - N_CLIPS / 2.0) / 10,
    .axis = "0,0,1",
    .distance = 0.4,
    .tilt = id % 40,
    .sensor = { .blur = 0.7, .noise = 0.015, .gamma = 2.2, .seed = id } };
  g_autoptr (FidScene) scene = fid_scene_new (&settings, NULL);
  FidMotion truth;

  fid_scene_set_camera (scene, &camera);
  for (gint i = 0; i < CLIP_LENGTH; i++)
    memcpy (clip[i], fid_scene_render (scene, (gdouble) i / FEED_FPS, &truth),
        sizeof (Tile));
}

/* Gives the number of markers that came. Both tiles may show the same id. */
static guint
push_frame (Feed *feed, Clip *clips, Player *players, GRand *random)
{
  guint8 (*rows)[N_TILES][SIDE] = g_malloc (N_TILES * sizeof (Tile));
  guint n_arrivals = 0;

  memset (rows, 128, N_TILES * sizeof (Tile));
  for (gint tile = 0; tile < N_TILES; tile++) {
    Player *player = &players[tile];

    for (gint y = 0; player->frame >= 0 && y < SIDE; y++)
      memcpy (rows[y][tile], clips[player->clip][player->frame][y], SIDE);
    n_arrivals += player->frame == 0;
    if (++player->frame == CLIP_LENGTH)
      *player = (Player){ g_rand_int_range (random, 0, N_CLIPS),
        -g_rand_int_range (random, 0, LONGEST_GAP) };
  }
  feed_push (feed, gst_buffer_new_wrapped (rows, N_TILES * sizeof (Tile)));
  return n_arrivals;
}

/* The heap in use swings with the tracks that are alive, so a row gives the
 * least that it saw. */
static Memory
run_row (Feed *feed, Clip *clips, GRand *random, guint64 n_frames,
    guint64 *n_arrivals)
{
  Player players[N_TILES] = { { 0, -LONGEST_GAP }, { 1, -LONGEST_GAP } };
  gint64 least_heap = G_MAXINT64;

  for (guint64 i = 0; i < n_frames; i++) {
    *n_arrivals += push_frame (feed, clips, players, random);
    if (i % 100 == 0)
      least_heap = MIN (least_heap, memory_now ().heap);
  }
  return (Memory){ memory_now ().resident, least_heap };
}

int
main (int argc, char **argv)
{
  guint64 n_frames =
      argc > 1 ? g_ascii_strtoull (argv[1], NULL, 10) : DEFAULT_FRAMES;
  g_autofree Clip *clips = g_new (Clip, N_CLIPS);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-raw,format=GRAY8,width=%d,height=%d", N_TILES * SIDE, SIDE);
  guint64 n_arrivals = 0, n_tracked;
  Memory rows[N_ROWS], growth;
  Feed *feed;

  gst_init (NULL, NULL);
  for (gint id = 0; id < N_CLIPS; id++)
    render_clip (id, clips[id]);
  feed = feed_new (caps, CHAIN);

  g_print ("%9s %9s %13s %9s\n", "frames", "markers", "resident KiB",
      "heap KiB");
  for (gint row = 0; row < N_ROWS; row++) {
    rows[row] = run_row (feed, clips, random, n_frames / N_ROWS, &n_arrivals);
    g_print ("%9" G_GUINT64_FORMAT " %9" G_GUINT64_FORMAT " %13" G_GINT64_FORMAT
             " %9" G_GINT64_FORMAT "\n",
        n_frames / N_ROWS * (row + 1), n_arrivals, rows[row].resident,
        rows[row].heap);
  }
  n_tracked = feed_finish (feed);

  growth = (Memory){ rows[N_ROWS - 1].resident - rows[1].resident,
    rows[N_ROWS - 1].heap - rows[1].heap };
  g_print ("A marker was tracked for %.1f of its %d frames.\n"
           "Growth since the second row: %" G_GINT64_FORMAT
           " KiB resident, %" G_GINT64_FORMAT " KiB of heap.\n",
      (gdouble) n_tracked / (gdouble) MAX (n_arrivals, 1), CLIP_LENGTH,
      growth.resident, growth.heap);
  return !memory_is_flat (growth) || n_tracked <= n_arrivals * CLIP_LENGTH / 2;
}
