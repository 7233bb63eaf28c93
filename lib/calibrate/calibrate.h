/* A camera from views of a flat pattern: chapters 3 and 4 of the thesis. */
#pragma once

#include "lib/calibrate/coverage.h"
#include "lib/camera/camera.h"

G_BEGIN_DECLS

typedef enum
{
  FID_CALIBRATE_PINHOLE,
  FID_CALIBRATE_RATIONAL,
  FID_CALIBRATE_FISHEYE,
} FidCalibrateModel;

typedef struct
{
  FidCalibrateModel model;
  /* Which terms are fitted. A fisheye has no tangential ones, and without k3 it
   * has no k4 either; nor has a rational model k6. */
  gboolean skew, k3, tangential;
} FidCalibrateOptions;

typedef struct
{
  FidCamera camera;
  gdouble sigmas[FID_N_PARAMETERS]; /* 0 for those that were not fitted */
  gdouble readout_sigma; /* seconds; likewise */
  gdouble error; /* root mean square of the used points, pixels */
  guint n_views, n_points; /* used */
  guint n_views_left_out, n_points_left_out; /* the latter in used views */
  FidCoverage coverage;
} FidCalibration;

/* The camera has a readout if the views' velocities determine one. Fills in the
 * results of @views too. Fails, saying why and what to do, if they do not
 * determine the camera; only @calibration's coverage is valid then. */
gboolean fid_calibrate (GPtrArray *views, gint width, gint height,
    const FidCalibrateOptions *options, FidCalibration *calibration,
    GError **error);

/* Sentences on why @calibration may be poor, or NULL. */
gchar *fid_calibration_warnings (const FidCalibration *calibration);

/* "fx", "k1" and so on, for a FID_PARAMETER_ index. */
const gchar *fid_calibration_parameter_name (FidLensModel model, guint index);

G_END_DECLS
