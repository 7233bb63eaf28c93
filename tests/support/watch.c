#include "tests/support/watch.h"

void
watch_init (Watch *watch, FidDetectorSettings settings)
{
  *watch = (Watch){ fid_detector_new (), NULL,
    g_array_new (FALSE, FALSE, sizeof (FidMarker)), g_string_new (NULL) };
  settings.n_threads = MAX (settings.n_threads, 1);
  g_assert_true (
      fid_detector_configure (watch->detector, &settings, NULL, NULL));
}

void
watch_clear (Watch *watch)
{
  fid_detector_free (watch->detector);
  g_array_unref (watch->markers);
  g_string_free (watch->events, TRUE);
}

guint
watch_image (Watch *watch, const FidImage *image)
{
  FidFrame frame = { *image, watch->camera, NAN };
  FidDetectorEvents events;

  g_array_set_size (watch->markers, 0);
  g_assert_true (fid_detector_detect (watch->detector, &frame, watch->markers,
      &events, NULL));

  if (events.dictionaries)
    g_string_append_printf (watch->events, "found %s;", events.dictionaries);
  if (events.fitting)
    g_string_append_printf (watch->events, "fitting %s;", events.fitting);
  if (events.inverted)
    g_string_append (watch->events, "inverted;");
  if (events.unknown)
    g_string_append (watch->events, "unknown;");
  if (events.mirrored)
    g_string_append (watch->events, "mirrored;");
  if (events.crowded)
    g_string_append (watch->events, "crowded;");
  return watch->markers->len;
}

guint
watch_actors (Watch *watch, Stage *stage, Actor *actors, guint count)
{
  for (guint i = 0; i < count; i++)
    stage_paint (stage, &actors[i]);
  stage_shoot (stage);
  return watch_image (watch, &stage->image);
}

const FidMarker *
watch_expect (const Watch *watch, const Actor *actor, gdouble pixels)
{
  const FidMarker *marker = actor_find (actor, watch->markers);

  if (!marker)
    g_error ("missed %s %d: %.1f px, turned %.0f and tilted %.0f degrees",
        actor->dictionary, actor->id, actor->size, actor->turn, actor->tilt);
  g_assert_cmpfloat (actor_error (actor, marker), <=, pixels);
  g_assert_true (
      fid_dictionary_same_family (marker->dictionary, actor->dictionary));
  return marker;
}
