#include "lib/camera/adapt.h"

#include "lib/camera/check.h"

#define N_ROLL_STEPS 8

FidCamera
fid_camera_assume (const FidPictureFormat *picture)
{
  FidCamera camera = fid_camera_from_fov (picture->width, picture->height,
      FID_CAMERA_ASSUMED_FOV);

  camera.fx *=
      fmax (1, picture->height / (picture->width * picture->pixel_aspect));
  camera.fy = camera.fx * picture->pixel_aspect;
  camera.orientation = picture->orientation;
  return camera;
}

static FidVec2
rotate (FidVec2 v, gdouble angle)
{
  return fid_vec2 (v.x * cos (angle) - v.y * sin (angle),
      v.x * sin (angle) + v.y * cos (angle));
}

/* The pixel's offset for a distorted ray, but for the tilt's perspective. */
static FidVec2
sensor_offset (const FidCamera *camera, FidVec2 point)
{
  gdouble tau_x = camera->distortion[FID_TAU_X];
  gdouble tau_y = camera->distortion[FID_TAU_Y];
  gdouble y = cos (tau_y) * point.y - sin (tau_x) * sin (tau_y) * point.x;

  return fid_vec2 (camera->fx * cos (tau_x) * point.x + camera->skew * y,
      camera->fy * y);
}

/* The tangential and thin prism terms are vectors in the sensor's plane, and
 * the tilt is that plane's normal. */
static void
turn_distortion (const gdouble *from, FidOrientation turn, gdouble roll,
    gdouble *to)
{
  static const gint pairs[][2] = { { FID_P2, FID_P1 }, { FID_S1, FID_S3 },
    { FID_S2, FID_S4 } };
  FidVec2 normal = { sin (from[FID_TAU_Y]),
    -cos (from[FID_TAU_Y]) * sin (from[FID_TAU_X]) };

  for (guint i = 0; i < G_N_ELEMENTS (pairs); i++) {
    FidVec2 pair = { from[pairs[i][0]], from[pairs[i][1]] };

    pair = rotate (fid_orientation_apply (turn, pair), roll);
    to[pairs[i][0]] = pair.x;
    to[pairs[i][1]] = pair.y;
  }
  normal = rotate (fid_orientation_apply (turn, normal), roll);
  to[FID_TAU_Y] = asin (normal.x);
  to[FID_TAU_X] = asin (-normal.y / cos (to[FID_TAU_Y]));
}

/* Gives @to the lens of @from, for rays that are turned and then rolled about
 * the optical axis. Returns the element below the matrix's diagonal, over fy,
 * which the model has no place for. */
static gdouble
turn_lens (const FidCamera *from, FidOrientation turn, gdouble roll,
    FidCamera *to)
{
  FidOrientation back = fid_orientation_between (turn, FID_ORIENTATION_STORED);
  const gdouble *d = to->distortion;
  FidVec2 columns[2] = { { 1, 0 }, { 0, 1 } };

  if (from->model == FID_LENS_PINHOLE)
    turn_distortion (from->distortion, turn, roll, to->distortion);
  for (gint i = 0; i < 2; i++)
    columns[i] = fid_orientation_apply (turn,
        sensor_offset (from,
            fid_orientation_apply (back, rotate (columns[i], -roll))));

  /* The new tilt is taken out again. */
  columns[1] = fid_vec2_scale (columns[1], 1 / cos (d[FID_TAU_Y]));
  columns[0] =
      fid_vec2_add (fid_vec2_scale (columns[0], 1 / cos (d[FID_TAU_X])),
          fid_vec2_scale (columns[1], tan (d[FID_TAU_X]) * sin (d[FID_TAU_Y])));
  to->fx = columns[0].x;
  to->skew = columns[1].x;
  to->fy = columns[1].y;
  return columns[0].y / columns[1].y;
}

/* A quarter turn moves the skew below the diagonal. A slight roll of the
 * camera's axes brings it back, as in an RQ decomposition. */
FidCamera
fid_camera_turn (const FidCamera *camera, FidOrientation turn)
{
  gboolean transpose = (turn & FID_ORIENTATION_TRANSPOSE) != 0;
  FidVec2 centre = fid_orientation_apply (turn,
      fid_vec2 (camera->cx - (camera->width - 1) / 2.0,
          camera->cy - (camera->height - 1) / 2.0));
  FidCamera turned = *camera;
  gdouble roll = 0, below = 1;

  turned.width = transpose ? camera->height : camera->width;
  turned.height = transpose ? camera->width : camera->height;
  turned.cx = centre.x + (turned.width - 1) / 2.0;
  turned.cy = centre.y + (turned.height - 1) / 2.0;
  for (gint i = 0; i < N_ROLL_STEPS && below != 0; i++) {
    below = turn_lens (camera, turn, roll, &turned);
    roll += atan (below);
  }
  if (camera->shutter.has_readout)
    turned.shutter = fid_orientation_turn_shutter (turn, camera->shutter);
  return turned;
}

/* The logarithm of its picture's width over the height. Without a size, the
 * principal point tells. */
static gdouble
shape_of (const FidCamera *camera)
{
  return camera->width > 0 ? log ((gdouble) camera->width / camera->height)
                           : log ((2 * camera->cx + 1) / (2 * camera->cy + 1));
}

static gboolean
is_nearer (gdouble shape, gdouble to, gdouble than)
{
  return fabs (shape - to) < fabs (shape - than);
}

/* Gives a calibration without a size this one, unless that is implausible. */
static gboolean
take_size (FidCamera *camera, gint width, gint height)
{
  if (camera->width == 0 &&
      fid_camera_check_size (camera, width, height) == FID_SIZE_PLAUSIBLE) {
    camera->width = width;
    camera->height = height;
  }
  return camera->width > 0;
}

/* A calibration may be of the picture as it is shown, with square pixels. */
static void
stretch (FidCamera *camera, gint width, gint height, gdouble pixel_aspect)
{
  gint shown = (gint) fmin (round (width * pixel_aspect), G_MAXINT);

  if (shown != width && shown > 0 &&
      is_nearer (shape_of (camera), log ((gdouble) shown / height),
          log ((gdouble) width / height)) &&
      is_nearer (log (camera->fy / camera->fx), 0, log (pixel_aspect)) &&
      take_size (camera, shown, height) &&
      fid_camera_has_aspect_ratio (camera, shown, height))
    *camera = fid_camera_resize (camera, width, height);
}

/* Calibrations are made of upright pictures as well as of stored ones, and few
 * say which. After a quarter turn their shape does. */
static FidOrientation
choose_turn (const FidCamera *calibration, const FidPictureFormat *picture)
{
  FidOrientation turn =
      fid_orientation_between (calibration->orientation, picture->orientation);
  gdouble shown =
      log (picture->width * picture->pixel_aspect / picture->height);

  if (turn & FID_ORIENTATION_TRANSPOSE)
    return shape_of (calibration) * shown > 0 ? FID_ORIENTATION_STORED : turn;
  return picture->has_orientation ? turn : FID_ORIENTATION_STORED;
}

FidCamera
fid_camera_adapt (const FidCamera *calibration, const FidPictureFormat *picture,
    gboolean *guessed)
{
  FidOrientation turn = choose_turn (calibration, picture);
  gboolean transpose = (turn & FID_ORIENTATION_TRANSPOSE) != 0;
  gint width = transpose ? picture->height : picture->width;
  gint height = transpose ? picture->width : picture->height;
  FidCamera camera = *calibration;

  stretch (&camera, width, height,
      transpose ? 1 / picture->pixel_aspect : picture->pixel_aspect);
  if (turn && !take_size (&camera, width, height)) {
    /* It stays without a size, so that the caller's check finds it wanting. */
    camera.width = (gint) CLAMP (2 * camera.cx + 1.5, 1, G_MAXINT);
    camera.height = (gint) CLAMP (2 * camera.cy + 1.5, 1, G_MAXINT);
    camera = fid_camera_turn (&camera, turn);
    camera.width = camera.height = 0;
  } else if (turn) {
    camera = fid_camera_turn (&camera, turn);
  }
  if (turn || picture->has_orientation)
    camera.orientation = picture->orientation;
  if (guessed)
    *guessed = turn && (!transpose || shape_of (calibration) == 0);
  return camera;
}
