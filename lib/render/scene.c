#include "lib/render/scene.h"

#include "lib/base/error.h"
#include "lib/io/board/board-file.h"
#include "lib/io/document/document.h"
#include "lib/opencv/dictionaries.h"

#define N_INSTANTS 9 /* that make up an exposure */
#define MAX_INSTANTS 64

/* How much of the picture's shorter side the target's diagonal takes. */
#define MARKER_SHARE 0.4
#define BOARD_SHARE 0.7

struct _FidScene
{
  FidBoard *board; /* of one marker where that is all there is */
  gboolean lone;
  const FidDictionary *dictionary;
  FidTrajectory trajectory;
  FidSensor sensor;
  gdouble exposure;

  FidCamera camera;
  FidRenderer *renderer;
  FidRigid *moves; /* one for each edge of a line */
  guint8 *pixels;
};

static FidBoard *
lone_marker (const FidSceneSettings *settings, GError **error)
{
  g_autofree gchar *name = g_strdup_printf ("%d", settings->id);
  FidBoard *board;

  if (!(settings->marker_size > 0)) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "marker-size must be positive, not %g", settings->marker_size);
    return NULL;
  }
  board = fid_board_new (name, "");
  fid_board_add_square (board, settings->id, settings->marker_size, 0, 0);
  return board;
}

static gboolean
choose_subject (FidScene *scene, const FidSceneSettings *settings,
    GError **error)
{
  const gchar *name = settings->dictionary ? settings->dictionary : "";

  scene->lone = !settings->board || !*settings->board;
  scene->board = scene->lone ? lone_marker (settings, error)
                             : fid_board_load (settings->board, error);
  if (!scene->board)
    return FALSE;

  scene->dictionary = fid_dictionary_lookup (
      *scene->board->dictionary ? scene->board->dictionary : name, error);
  if (!scene->dictionary)
    return FALSE;

  for (guint i = 0; i < scene->board->markers->len; i++) {
    gint id = g_array_index (scene->board->markers, FidBoardMarker, i).id;

    if ((guint) id >= scene->dictionary->n_codes)
      return fid_fail (error, FID_ERROR_INVALID,
          "id %d is not in the dictionary %s, whose ids are 0 to %u", id,
          scene->dictionary->name, scene->dictionary->n_codes - 1);
  }
  return TRUE;
}

static gboolean
parse_axis (const gchar *text, FidVec3 *axis, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (text ? text : "", ",", 4);
  gboolean valid = g_strv_length (parts) == 3;

  for (gint i = 0; valid && i < 3; i++)
    valid = fid_document_parse_number (g_strstrip (parts[i]), &axis->v[i]);

  if (!valid || !isnormal (fid_vec3_length (*axis)))
    return fid_fail (error, FID_ERROR_INVALID,
        "axis must be three numbers that are not all zero, such as 0,0,1");
  *axis = fid_vec3_normalize (*axis);
  return TRUE;
}

FidScene *
fid_scene_new (const FidSceneSettings *settings, GError **error)
{
  g_autoptr (FidScene) scene = g_new0 (FidScene, 1);
  FidVec3 axis, low, high;

  if (!choose_subject (scene, settings, error) ||
      !parse_axis (settings->axis, &axis, error))
    return NULL;

  fid_subject_bounds (scene->board, &low, &high);
  scene->trajectory = (FidTrajectory){
    .kind = settings->motion,
    .pivot = fid_vec3_scale (fid_vec3_add (low, high), 0.5),
    .distance = settings->distance,
    .tilt = settings->tilt * FID_DEGREE,
    .omega = fid_vec3_scale (axis, settings->rate),
  };
  fid_trajectory_seed (&scene->trajectory, settings->sensor.seed);
  scene->sensor = settings->sensor;
  scene->exposure = settings->exposure;
  return g_steal_pointer (&scene);
}

void
fid_scene_free (FidScene *scene)
{
  g_clear_pointer (&scene->board, fid_board_free);
  g_clear_pointer (&scene->renderer, fid_renderer_free);
  g_free (scene->moves);
  g_free (scene->pixels);
  g_free (scene);
}

void
fid_scene_set_camera (FidScene *scene, const FidCamera *camera)
{
  gdouble span = (scene->lone ? MARKER_SHARE : BOARD_SHARE) *
      MIN (camera->width, camera->height);
  const FidLayout *layout = scene->dictionary->layout;
  const FidVec3 *first =
      g_array_index (scene->board->markers, FidBoardMarker, 0).corners;
  gdouble outside =
      fid_vec3_distance (first[0], first[2]) * 2 * layout->rings / layout->side;
  FidVec3 low, high;

  fid_subject_bounds (scene->board, &low, &high);
  if (scene->trajectory.distance == 0)
    scene->trajectory.distance =
        camera->fx * (fid_vec3_distance (low, high) + outside) / span;

  g_clear_pointer (&scene->renderer, fid_renderer_free);
  scene->renderer = fid_renderer_new (camera, &scene->sensor);
  scene->camera = *camera;
  scene->moves =
      g_renew (FidRigid, scene->moves, fid_renderer_count_lines (camera) + 1);
  scene->pixels = g_realloc_n (scene->pixels, camera->width, camera->height);
}

/* The target is at @pose when the middle line is read, at @time. */
static void
roll (FidScene *scene, gdouble time, const FidRigid *pose)
{
  gint n_lines = fid_renderer_count_lines (&scene->camera);
  FidRigid back = fid_rigid_inverse (pose);

  for (gint edge = 0; edge <= n_lines; edge++) {
    gdouble phase = (gdouble) edge / n_lines - 0.5;
    FidRigid then = fid_trajectory_pose (&scene->trajectory,
        time + phase * scene->camera.shutter.readout);

    scene->moves[edge] = fid_rigid_compose (&then, &back);
  }
  fid_renderer_roll (scene->renderer, scene->moves);
}

static void
expose (FidScene *scene, gdouble time)
{
  FidRigid pose = fid_trajectory_pose (&scene->trajectory, time);

  if (scene->camera.shutter.readout != 0)
    roll (scene, time, &pose);
  fid_paint_board (scene->renderer, scene->dictionary, scene->board, &pose);
  fid_renderer_expose (scene->renderer);
}

/* A rolling shutter gets one for each pixel that the target's rim travels, so
 * that a fast wheel is smeared, and not seen several times. */
static gint
count_instants (const FidScene *scene, const FidMotion *motion)
{
  FidVec3 low, high;
  gdouble speed, travel;

  if (scene->exposure == 0)
    return 1;
  if (scene->camera.shutter.readout == 0)
    return N_INSTANTS;

  fid_subject_bounds (scene->board, &low, &high);
  speed = fid_vec3_length (motion->omega) * fid_vec3_distance (low, high) / 2;
  travel =
      speed * scene->exposure * scene->camera.fx / scene->trajectory.distance;
  return fmin (fmax (ceil (travel), N_INSTANTS), MAX_INSTANTS);
}

const guint8 *
fid_scene_render (FidScene *scene, gdouble time, FidMotion *truth)
{
  gint n_instants;

  *truth = fid_trajectory_motion (&scene->trajectory, time);
  g_strlcpy (truth->target, scene->board->name, FID_NAME_SIZE);

  n_instants = count_instants (scene, truth);
  for (gint i = 0; i < n_instants; i++)
    expose (scene, time + scene->exposure * ((i + 0.5) / n_instants - 0.5));
  fid_renderer_develop (scene->renderer, llround (time * 1e6), scene->pixels);
  return scene->pixels;
}
