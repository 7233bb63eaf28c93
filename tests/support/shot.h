/* Simulated pictures of one marker, with its true and its rough corners. */
#pragma once

#include "lib/detect/refine/refine.h"
#include "lib/render/renderer.h"

G_BEGIN_DECLS

typedef struct _Shot Shot;

/* Fields that are left out take the value of an ordinary picture. */
typedef struct
{
  gdouble size, tilt; /* pixels a side; degrees */
  guint bits;
  gdouble blur, noise, gamma;
  gdouble smear; /* pixels that it moves during the exposure */
  gdouble slack; /* how much smaller than they should be the cells are */
  gdouble ground; /* the reflectance around it, in place of paper */
  gdouble trim; /* cells that are cut off its left border */
  gdouble roughness; /* sigma of the starting corners, pixels */
  gboolean inverted, touching, fisheye, lens_unknown;
  void (*spoil) (Shot *shot);
} Scene;

struct _Shot
{
  Scene scene;
  FidCamera camera;
  FidRenderer *renderer;
  GRand *rand;
  guint8 *pixels;
  FidImage image;
  guint64 code;
  FidVec2 truth[4];
  FidMarker marker; /* with rough corners */
  FidPhotometry photometry; /* unknown at first */
};

void shot_init (Shot *shot, Scene scene);
void shot_clear (Shot *shot);

/* A new code in a new pose. */
void shot_take (Shot *shot);

gboolean shot_refine (Shot *shot, FidRefiner *refiner);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Shot, shot_clear)

G_END_DECLS
