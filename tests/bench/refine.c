/* The refinement's error and CPU time a marker, by the marker's size. */
#include "tests/support/shot.h"

#include <stdlib.h>
#include <time.h>

#define SHOTS 100
#define REPEATS 10

static void
print_row (FidRefiner *refiner, Scene scene)
{
  g_auto (Shot) shot = { 0 };
  gdouble squares = 0, variance = 0;
  clock_t spent = 0;
  gint refined = 0;

  shot_init (&shot, scene);
  for (gint n = 0; n < SHOTS; n++) {
    FidMarker rough;

    shot_take (&shot);
    rough = shot.marker;
    spent -= clock ();
    for (gint i = 0; i < REPEATS; i++) {
      shot.marker = rough;
      shot.photometry = (FidPhotometry){ 0 };
      shot_refine (&shot, refiner);
    }
    spent += clock ();
    if (!shot.marker.has_covariance)
      continue;

    refined++;
    for (gint i = 0; i < 4; i++)
      squares += fid_square (
          fid_vec2_distance (shot.marker.corners[i], shot.truth[i]));
    for (gint i = 0; i < 8; i++)
      variance += shot.marker.covariance[i * 8 + i];
  }
  g_print ("%8.0f %6u %10d %10.3f %14.3f %8.0f\n", shot.scene.size,
      shot.scene.bits, refined, sqrt (squares / (4 * refined)),
      sqrt (variance / (4 * refined)),
      1e6 * spent / CLOCKS_PER_SEC / (SHOTS * REPEATS));
}

int
main (void)
{
  static const Scene scenes[] = {
    { .size = 12, .bits = 4, .roughness = 0.4 },
    { .size = 25, .bits = 4, .roughness = 0.7 },
    { .size = 50, .roughness = 0.7 },
    { .size = 100, .roughness = 0.7 },
    { .size = 250, .roughness = 0.7 },
  };
  g_autoptr (FidRefiner) refiner = fid_refiner_new ();

  g_print ("%8s %6s %10s %10s %14s %8s\n", "side, px", "bits", "of 100",
      "error, px", "reported, px", "CPU, us");
  for (gsize i = 0; i < G_N_ELEMENTS (scenes); i++)
    print_row (refiner, scenes[i]);
  return EXIT_SUCCESS;
}
