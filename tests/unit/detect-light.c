/* Markers in bad light, and landing pads. Each picture is drawn at random. */
#include "lib/opencv/dictionaries.h"
#include "tests/support/watch.h"

#define SIDE 200
#define GAMMA 2.2
#define N_PICTURES 24

/* What the light does to one picture. @depth runs from 0 to 1. */
typedef struct
{
  gdouble depth;
  FidVec2 at, direction; /* a place on the marker, and a unit vector */
  gdouble size; /* of the marker */
} Lamp;

typedef struct
{
  const gchar *name;
  gdouble (*shine) (gdouble light, FidVec2 pixel, const Lamp *lamp);
  guint least_found;
  gdouble error; /* pixels, at most */
} Kind;

/* Up to eight times the paper's own light. */
static gdouble
veil (gdouble light, FidVec2 pixel, const Lamp *lamp)
{
  gdouble glare = FID_PAPER * (2 + 6 * lamp->depth);

  return (light + glare) / (FID_PAPER + glare);
}

static gdouble
spot (gdouble light, FidVec2 pixel, const Lamp *lamp)
{
  gdouble distance = fid_vec2_distance (pixel, lamp->at) / lamp->size;

  return light + (0.2 + 0.3 * lamp->depth) * exp (-3 * distance * distance);
}

/* It leaves from a third to a sixth of the light. */
static gdouble
shadow (gdouble light, FidVec2 pixel, const Lamp *lamp)
{
  gdouble across =
      fid_vec2_dot (fid_vec2_sub (pixel, lamp->at), lamp->direction);
  gdouble lit = CLAMP (0.5 + across / 6, 0, 1);

  return light * (lit + (1 - lit) / (3 + 3 * lamp->depth));
}

static gdouble
overexpose (gdouble light, FidVec2 pixel, const Lamp *lamp)
{
  return light * (2 + 4 * lamp->depth);
}

static const Kind kinds[] = {
  { "veil", veil, N_PICTURES, 0.3 },
  { "spot", spot, N_PICTURES - 2, 0.5 },
  { "shadow", shadow, N_PICTURES - 2, 0.3 },
  { "overexposed", overexpose, N_PICTURES, 0.3 },
};

static void
relight (Stage *stage, const Kind *kind, const Lamp *lamp)
{
  gdouble lights[256];

  for (gint i = 0; i < 256; i++)
    lights[i] = pow (i / 255.0, GAMMA);
  for (gint y = 0; y < SIDE; y++) {
    for (gint x = 0; x < SIDE; x++) {
      guint8 *pixel = &stage->pixels[y * SIDE + x];
      gdouble light = kind->shine (lights[*pixel], fid_vec2 (x, y), lamp);

      *pixel = lrint (255 * pow (MIN (light, 1), 1 / GAMMA));
    }
  }
}

static Actor
random_actor (GRand *rand, const gchar *dictionary, gdouble least_size)
{
  Actor actor = { dictionary, .x = 0.5 * SIDE, .y = 0.5 * SIDE };

  actor.id = g_rand_int_range (rand, 0, 50);
  actor.size = g_rand_double_range (rand, least_size, 100);
  actor.turn = g_rand_double_range (rand, 0, 360);
  return actor;
}

static void
test_kind (gconstpointer data)
{
  static const gchar *const names[] = { "4x4_50", "6x6_250", "aruco_original" };
  const Kind *kind = data;
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_auto (Stage) stage;
  g_auto (Watch) watch;
  guint found = 0;

  stage_init (&stage, SIDE, SIDE, &(FidSensor){ 0.8, 0.015, GAMMA, 1 });
  watch_init (&watch, (FidDetectorSettings){ 0 });
  for (gint i = 0; i < N_PICTURES; i++) {
    Actor actor = random_actor (rand, names[i % 3], 35);
    gdouble angle = g_rand_double_range (rand, 0, 2 * G_PI);
    gdouble offset = g_rand_double_range (rand, -0.4, 0.4) * actor.size;
    Lamp lamp = { (i + 0.5) / N_PICTURES,
      { actor.x + offset * cos (angle), actor.y + offset * sin (angle) },
      { cos (angle), sin (angle) }, actor.size };

    /* A lone white bar, the plainest code there is. */
    if (i % 6 == 2)
      actor.id = 0;
    actor.tilt = g_rand_double_range (rand, 0, 40);
    stage_paint (&stage, &actor);
    stage_shoot (&stage);
    relight (&stage, kind, &lamp);

    g_assert_cmpuint (watch_image (&watch, &stage.image), <=, 1);
    if (watch.markers->len > 0)
      found += watch_expect (&watch, &actor, kind->error) != NULL;
  }
  g_assert_cmpuint (found, >=, kind->least_found);
}

/* The centre of one of the white cells of a face-on 4x4 marker. */
static FidVec2
random_white_cell (GRand *rand, const Actor *actor)
{
  guint64 code =
      fid_dictionary_lookup (actor->dictionary, NULL)->codes[actor->id];
  const FidVec2 *corners = actor->corners;
  gint bit, row;

  do
    bit = g_rand_int_range (rand, 0, 16);
  while (!(code >> bit & 1));
  row = bit / 4;
  return fid_vec2_add (corners[0],
      fid_vec2_add (fid_vec2_scale (fid_vec2_sub (corners[1], corners[0]),
                        (bit % 4 + 1.5) / 6),
          fid_vec2_scale (fid_vec2_sub (corners[3], corners[0]),
              (row + 1.5) / 6)));
}

/* @data is the picture's side. In a large one, the inner marker is read too. */
static void
test_landing_pad (gconstpointer data)
{
  gint side = GPOINTER_TO_INT (data), count = side > SIDE ? 4 : N_PICTURES;
  FidCamera camera = fid_camera_from_fov (side, side, 5 * FID_DEGREE);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init_with_camera (&stage, &camera, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  for (gint i = 0; i < count; i++) {
    Actor outer = random_actor (rand, "4x4_50", 70), inner;
    FidVec2 at;

    outer.x = outer.y = 0.5 * side;
    outer.size *= (gdouble) side / SIDE;
    inner = outer;
    stage_paint (&stage, &outer);
    at = random_white_cell (rand, &outer);
    inner.id = (outer.id + 1) % 50;
    inner.x = at.x;
    inner.y = at.y;
    inner.size = outer.size / 6 * (0.4 + 0.3 * i / count);
    inner.bare = TRUE;
    watch_actors (&watch, &stage, &inner, 1);
    g_assert_cmpuint (watch_expect (&watch, &outer, 0.2)->corrected_bits, ==,
        0);
    if (side > SIDE)
      watch_expect (&watch, &inner, 0.2);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    g_autofree gchar *path = g_strconcat ("/light/", kinds[i].name, NULL);

    g_test_add_data_func (path, &kinds[i], test_kind);
  }
  g_test_add_data_func ("/light/landing-pad/far", GINT_TO_POINTER (SIDE),
      test_landing_pad);
  g_test_add_data_func ("/light/landing-pad/near", GINT_TO_POINTER (3 * SIDE),
      test_landing_pad);
  return g_test_run ();
}
