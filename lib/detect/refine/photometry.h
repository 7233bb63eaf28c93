/* How a marker looks, apart from where it is. It changes little from a frame to
 * the next, so one fit can start from that of the last. */
#pragma once

/* Its first part is as in a FidFitModel. All zeros is an unknown one. */
typedef struct
{
  float grey, contrast, bow, halo;
  float light[2];
  float blur[2];
  float shear, slack, outlier;

  /* Of the last fit that was checked for covers and uneven light. */
  float residual, inliers;

  float miss; /* pixels, between where its last fit started and ended */
} FidPhotometry;
