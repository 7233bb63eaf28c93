/* A moving marker or board in front of the simulated camera. */
#pragma once

#include "lib/render/subject.h"
#include "lib/render/trajectory.h"

G_BEGIN_DECLS

/* What a user chooses. */
typedef struct
{
  gchar *dictionary;
  gint id;
  gdouble marker_size;
  gchar *board; /* a file or an inline board; NULL for the lone marker */

  FidTrajectoryKind motion;
  gdouble rate; /* of a spin, rad/s */
  gchar *axis; /* of a spin: "x,y,z" in the target's frame */
  gdouble distance; /* 0 to suit the target's size */
  gdouble tilt; /* degrees */

  FidSensor sensor;
  gdouble exposure; /* seconds */
} FidSceneSettings;

typedef struct _FidScene FidScene;

FidScene *fid_scene_new (const FidSceneSettings *settings, GError **error);
void fid_scene_free (FidScene *scene);

/* Needed before the first frame. The first camera settles the distance. Of its
 * shutter, the readout is simulated. */
void fid_scene_set_camera (FidScene *scene, const FidCamera *camera);

/* The grey levels of the frame whose middle row is half exposed at @time, valid
 * until the next call. */
const guint8 *fid_scene_render (FidScene *scene, gdouble time,
    FidMotion *truth);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidScene, fid_scene_free)

G_END_DECLS
