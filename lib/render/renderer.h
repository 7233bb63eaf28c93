/* A simulated camera: lens, shutter, blur, sensor noise and gamma.
 *
 * A frame is made of instants. Paint an instant's things from back to front and
 * expose it; after the last one, develop the frame. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/math/rotation.h"

G_BEGIN_DECLS

/* Reflectances. */
#define FID_PAPER 0.70f
#define FID_TONER 0.04f
#define FID_BACKDROP 0.25f

typedef struct _FidRenderer FidRenderer;

typedef struct
{
  gdouble blur; /* optical sigma, pixels */
  gdouble noise; /* sigma at full white, in linear light from 0 to 1 */
  gdouble gamma;
  guint32 seed;
} FidSensor;

/* A flat parallelogram of cells, visible from its front alone. */
typedef struct
{
  FidVec3 top_left, top_right, bottom_left; /* in the target's frame */
  gint columns, rows;
  const gfloat *cells; /* reflectances, row by row */
} FidPatch;

FidRenderer *fid_renderer_new (const FidCamera *camera,
    const FidSensor *sensor);
void fid_renderer_free (FidRenderer *renderer);

/* The rows that @camera reads in turn, or the columns if it reads sideways. */
static inline gint
fid_renderer_count_lines (const FidCamera *camera)
{
  return camera->shutter.sideways ? camera->width : camera->height;
}

/* Gives each line of this instant its own time. @moves, in the camera's frame,
 * take things from their poses to where they are at each edge of a line, so
 * there is one more than there are lines. They must last until it is exposed.
 */
void fid_renderer_roll (FidRenderer *renderer, const FidRigid *moves);

void fid_renderer_paint (FidRenderer *renderer, const FidPatch *patch,
    const FidRigid *pose);
void fid_renderer_expose (FidRenderer *renderer);

/* Writes the camera's width by height grey levels, with no padding. The noise
 * depends on the seed and on @frame alone. */
void fid_renderer_develop (FidRenderer *renderer, guint64 frame,
    guint8 *pixels);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidRenderer, fid_renderer_free)

G_END_DECLS
