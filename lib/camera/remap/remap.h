/* Resamples one plane of a lens's picture into the ideal camera's, bilinearly.
 */
#pragma once

#include "lib/camera/rectify.h"

G_BEGIN_DECLS

#define FID_REMAP_MAX_SIDE 16384

/* How a plane's rows are made up. */
typedef struct
{
  gint period; /* bytes after which the channels repeat: 1 to 4 */
  gint y_shift; /* the logarithm of the subsampling */
  struct
  {
    gint step; /* bytes to this channel's next sample; divides the period */
    gint x_shift;
    gint black; /* the level where the lens sees nothing */
  } bytes[4];
} FidPlaneLayout;

typedef struct _FidRemap FidRemap;

FidRemap *fid_remap_new (const FidRectifier *rectifier,
    const FidPlaneLayout *layout);
void fid_remap_free (FidRemap *remap);

/* Writes the rows of one of @n_bands bands. Bands can run at the same time. */
void fid_remap_run (const FidRemap *remap, guint band, guint n_bands,
    const guint8 *source, gssize source_stride, guint8 *out, gssize out_stride);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidRemap, fid_remap_free)

G_END_DECLS
