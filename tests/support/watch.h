/* A detector that watches a stage, and keeps what it was told. */
#pragma once

#include "tests/support/stage.h"
#include "tests/support/support.h"

G_BEGIN_DECLS

typedef struct
{
  FidDetector *detector;
  const FidCamera *camera; /* NULL unless set */
  GArray *markers; /* of the last frame */
  GString
      *events; /* a word for each, such as "mirrored;" or "fitting 4x4_50;" */
} Watch;

/* Takes one thread where @settings has none. */
void watch_init (Watch *watch, FidDetectorSettings settings);
void watch_clear (Watch *watch);

/* Gives the number of markers. */
guint watch_image (Watch *watch, const FidImage *image);

/* Paints the actors over what is on the stage, shoots, and watches that. */
guint watch_actors (Watch *watch, Stage *stage, Actor *actors, guint count);

/* Asserts that @actor was found, to within @pixels. */
const FidMarker *watch_expect (const Watch *watch, const Actor *actor,
    gdouble pixels);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Watch, watch_clear)

G_END_DECLS
