/* Simulated pictures of many markers among clutter, placed by their pixels. */
#pragma once

#include "lib/detect/detector.h"
#include "lib/render/renderer.h"

G_BEGIN_DECLS

typedef struct
{
  const gchar *dictionary;
  gint id;
  gdouble x, y, size; /* pixels */
  gdouble turn, tilt, lean; /* degrees; @lean is the direction of the tilt */
  guint64 flips; /* cells that are printed in the wrong colour */
  gboolean bare; /* with no paper of its own around it */
  FidVec2 corners[4]; /* the true ones, once it is painted */
} Actor;

typedef struct
{
  FidCamera camera;
  FidRenderer *renderer;
  guint8 *pixels;
  FidImage image;
  guint64 frame;
} Stage;

/* NULL for @sensor gives an ordinary one. */
void stage_init (Stage *stage, gint width, gint height,
    const FidSensor *sensor);
void stage_init_with_camera (Stage *stage, const FidCamera *camera,
    const FidSensor *sensor);
void stage_clear (Stage *stage);

void stage_paint (Stage *stage, Actor *actor);
void stage_paint_box (Stage *stage, gdouble x, gdouble y, gdouble width,
    gdouble height, gdouble turn, gfloat reflectance);

/* Boxes, lines and print, the same for the same @seed. */
void stage_paint_clutter (Stage *stage, guint32 seed);

/* Turns what was painted into the stage's image, and empties the stage. */
void stage_shoot (Stage *stage);

/* The rms distance between the corners; infinite for another id. */
gdouble actor_error (const Actor *actor, const FidMarker *marker);

/* The FidMarker that is within 3 pixels of @actor, or NULL. */
const FidMarker *actor_find (const Actor *actor, const GArray *markers);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Stage, stage_clear)

G_END_DECLS
