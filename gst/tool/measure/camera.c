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

const gchar *
tool_measured_camera_get_origin (const ToolMeasuredCamera *measured)
{
  const GstFiducialCamera *camera = &measured->last;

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

/* Takes @value. */
static void
add_fact (GPtrArray *facts, const gchar *name, gchar *value)
{
  g_ptr_array_add (facts, g_strdup (name));
  g_ptr_array_add (facts, value);
}

static void
add_lens_facts (GPtrArray *facts, const FidCamera *camera)
{
  gdouble field = angle_to_side (camera, -0.5) +
      angle_to_side (camera, camera->width - 0.5);

  add_fact (facts, "focal length",
      focal_sigma (camera) > 0 ? g_strdup_printf ("%.1f +- %.1f px", camera->fx,
                                     camera->fx * focal_sigma (camera))
                               : g_strdup_printf ("%.1f px", camera->fx));
  if (isfinite (field))
    add_fact (facts, "field of view",
        g_strdup_printf ("%.1f deg across %d px", field / FID_DEGREE,
            camera->width));
  if (fid_camera_has_distortion (camera))
    add_fact (facts, "distortion",
        g_strdup_printf ("%sk1 %.3f, k2 %.3f",
            camera->model == FID_LENS_FISHEYE ? "fisheye, " : "",
            camera->distortion[FID_K1], camera->distortion[FID_K2]));
}

GStrv
tool_measured_camera_list_facts (const ToolMeasuredCamera *camera)
{
  const FidCamera *last = &camera->last.camera;
  GPtrArray *facts = g_ptr_array_new ();

  add_lens_facts (facts, last);
  add_fact (facts, "shutter",
      tool_describe_shutter (&last->shutter,
          fid_intrinsics_sigma (last, FID_INTRINSIC_READOUT)));
  if (last->shutter.has_exposure)
    add_fact (facts, "exposure",
        g_strdup_printf ("%.1f ms", 1e3 * last->shutter.exposure));
  g_ptr_array_add (facts, NULL);
  return (GStrv) g_ptr_array_free (facts, FALSE);
}

void
tool_measured_camera_print (const ToolMeasuredCamera *camera, FidLearnMode mode,
    FILE *stream)
{
  const FidCamera *last = &camera->last.camera;
  g_auto (GStrv) facts = tool_measured_camera_list_facts (camera);

  fprintf (stream, "\ncamera: %s\n", tool_measured_camera_get_origin (camera));
  for (GStrv fact = facts; *fact; fact += 2)
    fprintf (stream, "  %-14s%s\n", fact[0], fact[1]);

  if (camera->changed)
    fputs ("The lens changed during the video. These are its last values.\n",
        stream);
  if (mode != FID_LEARN_NONE && !camera->last.calibrated && !is_known (last))
    fputs ("Distances and tilts are rough. Give a --calibration, "
           "or\n" LENS_ADVICE ".\n",
        stream);
}

gboolean
tool_measured_camera_check_learnt (const ToolMeasuredCamera *measured,
    GError **error)
{
  const GstFiducialCamera *seen = &measured->last;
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

  if (!tool_measured_camera_check_learnt (camera, error)) {
    g_prefix_error (error, "%s is not written: ", path);
    return FALSE;
  }
  text = fid_camera_to_text (&camera->last.camera, path);
  return fid_file_replace (path, text, strlen (text), error);
}
