/* Our detector beside OpenCV's and AprilTag's on simulated scenes, and how its
 * time depends on the frame. Times are one core's, the least of three runs. */
#include "lib/math/statistics.h"
#include "lib/opencv/aruco.h"
#include "lib/opencv/dictionaries.h"
#include "tests/support/watch.h"

#include <apriltag/apriltag.h>
#include <apriltag/tag36h11.h>
#include <string.h>
#include <time.h>

#define DICTIONARY "apriltag_36h11"
#define MAX_ACTORS 15
#define MAX_FRAMES 60
#define RUNS 3

typedef struct
{
  guint8 *pixels;
  Actor actors[MAX_ACTORS];
  gint n_actors;
} Take;

typedef struct _Film Film;

struct _Film
{
  const gchar *name;
  gint width, height, n_frames;
  void (*direct) (const Film *film, gint frame, Stage *stage, Take *take);
  Take *takes;
};

typedef void (
    *DetectFunc) (gpointer detector, const FidImage *image, GArray *markers);

typedef struct
{
  gdouble mean, longest; /* milliseconds; the longest after the first frame */
  guint n_shown, n_found, n_false;
  gdouble error; /* the median, pixels */
} Score;

typedef struct
{
  const gchar *name;
  DetectFunc detect;
  gpointer detector;
  gdouble times[MAX_FRAMES]; /* each frame's least so far, or 0 */
  Score score;
} Entry;

/* Places on a grid, which keep the markers apart. */
static Actor
cast (const Film *film, gint index, gint columns, gint rows)
{
  gint row = index / columns;

  return (Actor){ DICTIONARY, index,
    (index % columns + 0.5) * film->width / columns,
    (row + 0.5) * film->height / rows };
}

/* Unrelated pictures: 14 to 170 pixels at 1080p, tilted up to 70 degrees. */
static void
direct_stills (const Film *film, gint frame, Stage *stage, Take *take)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (frame);

  stage_paint_clutter (stage, frame);
  take->n_actors = MIN (MAX_ACTORS, film->width * film->height / 130000);
  for (gint i = 0; i < take->n_actors; i++) {
    Actor *actor = &take->actors[i];

    *actor = take->n_actors > 6 ? cast (film, i, 5, 3)
                                : cast (film, i, 3, (take->n_actors + 2) / 3);
    actor->id = g_rand_int_range (rand, 0, 587);
    actor->size = exp (g_rand_double_range (rand, log (14), log (170)));
    actor->turn = g_rand_double_range (rand, 0, 360);
    actor->tilt = g_rand_double_range (rand, 0, 70);
    actor->lean = g_rand_double_range (rand, 0, 360);
  }
}

static void
wave (Actor *actor, gdouble size, gdouble phase)
{
  actor->x += 40 * sin (phase);
  actor->y += 30 * cos (0.7 * phase);
  actor->size = size * (1 + 0.1 * sin (0.5 * phase));
  actor->turn = 60 * sin (0.8 * phase);
  actor->tilt = 40 * sin (0.6 * phase);
  actor->lean = 20 * phase;
}

/* Every ten frames, one of twelve markers leaves and another returns. */
static void
direct_crowd (const Film *film, gint frame, Stage *stage, Take *take)
{
  stage_paint_clutter (stage, 1);
  for (gint i = 0; i < 12; i++) {
    take->actors[take->n_actors] = cast (film, i, 4, 3);
    wave (&take->actors[take->n_actors], 40 + 7 * i, 0.05 * frame + i);
    take->n_actors += i != frame / 10 % 12;
  }
}

static void
direct_single (const Film *film, gint frame, Stage *stage, Take *take)
{
  stage_paint_clutter (stage, 1);
  take->actors[take->n_actors++] = cast (film, 0, 1, 1);
  wave (&take->actors[0], 100, 0.1 * frame);
}

static void
film_shoot (Film *film)
{
  g_auto (Stage) stage;

  stage_init (&stage, film->width, film->height, NULL);
  film->takes = g_new0 (Take, film->n_frames);
  for (Take *take = film->takes; take < film->takes + film->n_frames; take++) {
    film->direct (film, take - film->takes, &stage, take);
    for (gint i = 0; i < take->n_actors; i++)
      stage_paint (&stage, &take->actors[i]);
    stage_shoot (&stage);
    take->pixels = g_memdup2 (stage.pixels, (gsize) film->width * film->height);
  }
}

static void
film_clear (Film *film)
{
  for (gint i = 0; i < film->n_frames; i++)
    g_free (film->takes[i].pixels);
  g_free (film->takes);
}

static void
detect_natively (gpointer detector, const FidImage *image, GArray *markers)
{
  FidDetectorEvents events;

  fid_detector_detect (detector, &(FidFrame){ *image, NULL, NAN }, markers,
      &events, NULL);
}

static void
detect_with_opencv (gpointer detector, const FidImage *image, GArray *markers)
{
  fid_opencv_detector_detect (detector, image, FALSE, markers, NULL);
}

/* Its corners come in another order, and its pixels' centres lie at 0.5. */
static void
detect_with_apriltag (gpointer detector, const FidImage *image, GArray *markers)
{
  image_u8_t view = { image->width, image->height, image->stride,
    (guint8 *) image->data };
  zarray_t *tags = apriltag_detector_detect (detector, &view);

  for (gint i = 0; i < zarray_size (tags); i++) {
    apriltag_detection_t *tag;
    FidMarker marker;

    zarray_get (tags, i, &tag);
    marker = (FidMarker){ .id = tag->id };
    for (gint k = 0; k < 4; k++)
      marker.corners[k] =
          fid_vec2 (tag->p[k ^ 1][0] - 0.5, tag->p[k ^ 1][1] - 0.5);
    g_array_append_val (markers, marker);
  }
  apriltag_detections_destroy (tags);
}

static void
mark (const Take *take, const GArray *markers, Score *score, gdouble *errors)
{
  score->n_shown += take->n_actors;
  score->n_false += markers->len;
  for (gint i = 0; i < take->n_actors; i++) {
    const FidMarker *marker = actor_find (&take->actors[i], markers);

    if (marker) {
      errors[score->n_found++] = actor_error (&take->actors[i], marker);
      score->n_false--;
    }
  }
}

static void
run_once (const Film *film, Entry *entry)
{
  gsize size = (gsize) film->width * film->height;
  g_autoptr (GArray) markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  g_autofree gdouble *errors = g_new0 (gdouble, film->n_frames * MAX_ACTORS);
  g_autofree guint8 *pixels = g_malloc (size);
  FidImage image = { pixels, film->width, film->height, film->width, 1 };
  gdouble *times = entry->times;
  Score score = { 0 };

  g_assert_cmpint (film->n_frames, <=, MAX_FRAMES);
  if (entry->detect == detect_natively)
    fid_detector_reset (entry->detector);

  for (gint i = 0; i < film->n_frames; i++) {
    gdouble time;

    /* A frame has just been written when a detector gets it. */
    memcpy (pixels, film->takes[i].pixels, size);
    g_array_set_size (markers, 0);
    time = -1e3 * clock () / CLOCKS_PER_SEC;
    entry->detect (entry->detector, &image, markers);
    time += 1e3 * clock () / CLOCKS_PER_SEC;

    times[i] = times[i] > 0 ? MIN (times[i], time) : time;
    score.mean += times[i] / film->n_frames;
    score.longest = i > 0 ? MAX (score.longest, times[i]) : 0;
    mark (&film->takes[i], markers, &score, errors);
  }
  score.error = fid_median (errors, MAX (score.n_found, 1));
  entry->score = score;
}

/* The detectors take turns, so that other load on the machine slows all
 * alike. */
static void
run_all (const Film *film, Entry *entries, guint count)
{
  for (gint run = 0; run < RUNS; run++) {
    for (guint i = 0; i < count; i++)
      run_once (film, &entries[i]);
  }
}

static Entry
native_entry (const gchar *name, Watch *watch, gchar *dictionary,
    gboolean tracking)
{
  watch_init (watch,
      (FidDetectorSettings){ .dictionaries = dictionary,
          .tracking = tracking });
  return (Entry){ name, detect_natively, watch->detector };
}

static Entry
apriltag_entry (const gchar *name, apriltag_family_t *family, float decimation)
{
  apriltag_detector_t *detector = apriltag_detector_create ();

  detector->quad_decimate = decimation;
  apriltag_detector_add_family (detector, family);
  return (Entry){ name, detect_with_apriltag, detector };
}

static void
print_entry (const Film *film, const Entry *entry, gdouble reference)
{
  const Score *score = &entry->score;

  g_print ("| %s | %s | %.2f | %.1f | %.2f | %u of %u | %u | %.3f |\n",
      film->name, entry->name, score->mean, score->mean / reference,
      score->longest, score->n_found, score->n_shown, score->n_false,
      score->error);
}

static void
compare (Film film)
{
  g_autoptr (FidOpencvDetector) opencv =
      fid_opencv_detector_new (fid_dictionary_lookup (DICTIONARY, NULL), NULL);
  /* A detector keeps its decoding table in the family, so each has its own. */
  apriltag_family_t *families[] = { tag36h11_create (), tag36h11_create () };
  Watch watches[3];
  Entry entries[] = {
    apriltag_entry ("AprilTag, decimation 1", families[0], 1),
    apriltag_entry ("AprilTag, decimation 2", families[1], 2),
    { "OpenCV", detect_with_opencv, opencv },
    native_entry ("native", &watches[0], DICTIONARY, TRUE),
    native_entry ("native, `dictionary=auto`", &watches[1], NULL, TRUE),
    native_entry ("native, `tracking=false`", &watches[2], DICTIONARY, FALSE),
  };
  const Score *native = &entries[3].score;
  /* Stills have nothing to track. */
  guint count = G_N_ELEMENTS (entries) - (film.direct == direct_stills);

  film_shoot (&film);
  run_all (&film, entries, count);
  for (guint i = 0; i < count; i++)
    print_entry (&film, &entries[i], native->mean);

  film_clear (&film);
  for (gsize i = 0; i < G_N_ELEMENTS (watches); i++)
    watch_clear (&watches[i]);
  for (gsize i = 0; i < G_N_ELEMENTS (families); i++) {
    apriltag_detector_destroy (entries[i].detector);
    tag36h11_destroy (families[i]);
  }
}

static void
print_search (const Film *film)
{
  g_auto (Watch) watch;
  Entry entry = native_entry (NULL, &watch, DICTIONARY, FALSE);

  run_all (film, &entry, 1);
  g_print ("| %s | %dx%d | %.2f | %.2f |\n", film->name, film->width,
      film->height, entry.score.mean,
      1e6 * entry.score.mean / (film->width * film->height));
}

static void
time_stills (gint width, gint height)
{
  Film film = { "Stills", width, height, 8, direct_stills };

  film_shoot (&film);
  print_search (&film);
  film_clear (&film);
}

/* Squares of @side pixels, black and white in turn, or of random greys. */
static void
time_pattern (gint side, gboolean random)
{
  g_autofree gchar *name =
      g_strdup_printf ("%s, %d px", random ? "Noise" : "Checkerboard", side);
  g_autofree guint8 *pixels = g_malloc ((gsize) 1920 * 1080);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  Take take = { pixels };

  for (gint i = 0; i < 1920 * 1080; i++) {
    gint x = i % 1920, y = i / 1920;

    if (x % side || y % side)
      pixels[i] = pixels[i - x % side - y % side * 1920];
    else
      pixels[i] = random ? g_rand_int (rand) : (x / side + y / side) % 2 * 255u;
  }
  print_search (&(Film){ name, 1920, 1080, 1, NULL, &take });
}

int
main (void)
{
  fid_opencv_use_one_thread ();
  g_print ("| Scene | Detector | Mean, ms | Ratio | Longest, ms | Found | "
           "False | Corner error, px |\n|---|---|---|---|---|---|---|---|\n");
  compare ((Film){ "1080p stills", 1920, 1080, 20, direct_stills });
  compare ((Film){ "1080p video", 1920, 1080, 40, direct_crowd });
  compare ((Film){ "480p video", 640, 480, 60, direct_single });

  g_print (
      "\n| Full search of | Size | ms | ns a pixel |\n|---|---|---|---|\n");
  time_stills (640, 480);
  time_stills (1280, 720);
  time_stills (3840, 2160);
  for (gint side = 1; side <= 8; side *= 2)
    time_pattern (side, TRUE);
  for (gint side = 1; side <= 8; side *= 2)
    time_pattern (side, FALSE);
  return 0;
}
