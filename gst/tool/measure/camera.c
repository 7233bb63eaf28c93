#include "gst/tool/measure/camera.h"

#include "lib/base/error.h"
#include "lib/camera/intrinsics.h"
#include "lib/io/calibration/write.h"
#include "lib/io/file.h"

/* A sigma this wide, after a narrow one, is that of a new beginning. */
#define FORGOTTEN_FOCAL_SIGMA (5 * FID_LEARNT_FOCAL_SIGMA)

#define LENS_ADVICE \
  "film a flat marker from nearer, tilting it and moving it about the picture"
#define SHUTTER_ADVICE "film a marker that moves briskly"
#define ROW "  %-14s"

static gdouble
focal_sigma (const FidCamera *camera)
{
  return fid_intrinsics_sigma (camera, FID_INTRINSIC_FOCAL);
}

static gboolean
is_known (const FidCamera *camera)
{
  return camera->learnt && focal_sigma (camera) < FID_LEARNT_FOCAL_SIGMA;
}

void
tool_measured_camera_update (ToolMeasuredCamera *camera, GstBuffer *buffer)
{
  const GstFiducialCameraMeta *meta =
      gst_buffer_get_fiducial_camera_meta (buffer);

  if (!meta)
    return;
  camera->last = meta->value;
  camera->changed |= camera->was_known &&
      focal_sigma (&meta->value.camera) > FORGOTTEN_FOCAL_SIGMA;
  camera->was_known |= is_known (&meta->value.camera);
}

static const gchar *
describe_origin (const GstFiducialCamera *camera)
{
  if (camera->calibrated)
    return camera->camera.learnt ? "calibrated, and refined from the markers"
                                 : "calibrated";
  if (is_known (&camera->camera))
    return "learnt from the markers";
  return camera->camera.learnt ? "roughly learnt from the markers" : "assumed";
}

/* From the axis to the picture's side, in radians. NaN if the lens has no ray
 * there. */
static gdouble
angle_to_side (const FidCamera *camera, gdouble x)
{
  FidVec2 ray;

  return fid_camera_pixel_to_ray (camera, fid_vec2 (x, camera->cy), &ray)
      ? atan (fid_vec2_length (ray))
      : NAN;
}

static void
print_lens (const FidCamera *camera, FILE *stream)
{
  gdouble field = angle_to_side (camera, -0.5) +
      angle_to_side (camera, camera->width - 0.5);

  fprintf (stream, ROW "%.1f", "focal length", camera->fx);
  if (focal_sigma (camera) > 0)
    fprintf (stream, " +- %.1f", camera->fx * focal_sigma (camera));
  fputs (" px\n", stream);
  if (isfinite (field))
    fprintf (stream, ROW "%.1f deg across %d px\n", "field of view",
        field / FID_DEGREE, camera->width);
  if (fid_camera_has_distortion (camera))
    fprintf (stream, ROW "%sk1 %.3f, k2 %.3f\n", "distortion",
        camera->model == FID_LENS_FISHEYE ? "fisheye, " : "",
        camera->distortion[FID_K1], camera->distortion[FID_K2]);
}

void
tool_measured_camera_print (const ToolMeasuredCamera *camera, FidLearnMode mode,
    FILE *stream)
{
  const FidCamera *last = &camera->last.camera;
  const FidShutter *shutter = &last->shutter;
  g_autofree gchar *readout = tool_describe_shutter (shutter,
      fid_intrinsics_sigma (last, FID_INTRINSIC_READOUT));

  fprintf (stream, "\ncamera: %s\n", describe_origin (&camera->last));
  print_lens (last, stream);
  fprintf (stream, ROW "%s\n", "shutter", readout);
  if (shutter->has_exposure)
    fprintf (stream, ROW "%.1f ms\n", "exposure", 1e3 * shutter->exposure);

  if (camera->changed)
    fputs ("The lens changed during the video. These are its last values.\n",
        stream);
  if (mode != FID_LEARN_NONE && !camera->last.calibrated && !is_known (last))
    fputs ("Distances and tilts are rough. Give a --calibration, "
           "or\n" LENS_ADVICE ".\n",
        stream);
}

static gboolean
check_learnt (const GstFiducialCamera *seen, GError **error)
{
  const FidCamera *camera = &seen->camera;

  if (seen->calibrated && !camera->learnt)
    return camera->shutter.has_readout ||
        fid_fail (error, FID_ERROR_FAILED,
            "the lens was given, and the shutter was not "
            "learnt; " SHUTTER_ADVICE);
  if (!camera->learnt)
    return fid_fail (error, FID_ERROR_FAILED,
        "the lens was not learnt; " LENS_ADVICE);
  return is_known (camera) ||
      fid_fail (error, FID_ERROR_FAILED,
          "the focal length is known to %.1f%%, and it takes "
          "%.0f%%; " LENS_ADVICE,
          100 * focal_sigma (camera), 100 * FID_LEARNT_FOCAL_SIGMA);
}

gboolean
tool_measured_camera_save (const ToolMeasuredCamera *camera, const gchar *path,
    GError **error)
{
  g_autofree gchar *text = NULL;

  if (!check_learnt (&camera->last, error)) {
    g_prefix_error (error, "%s is not written: ", path);
    return FALSE;
  }
  text = fid_camera_to_text (&camera->last.camera, path);
  return fid_file_replace (path, text, strlen (text), error);
}
