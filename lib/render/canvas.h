/* The light that reaches the sensor, before blur, on a grid finer than the
 * pixels. For renderer.c. */
#pragma once

#include "lib/render/renderer.h"

G_BEGIN_DECLS

#define FID_CANVAS_SAMPLES 2 /* a pixel and axis */

/* Pixels from (x0, y0) up to but not including (x1, y1). */
typedef struct
{
  gint x0, y0, x1, y1;
} FidCanvasBox;

typedef struct
{
  FidCamera camera;
  gfloat
      *rays; /* x and y at the pixels' corners; 0 until needed, NaN for none */
  gfloat *light; /* less the backdrop's, so that most of it stays 0 */
  FidCanvasBox painted;
  const FidRigid *moves; /* see fid_renderer_roll(); NULL for one instant */
} FidCanvas;

void fid_canvas_init (FidCanvas *canvas, const FidCamera *camera);
void fid_canvas_clear (FidCanvas *canvas);
void fid_canvas_paint (FidCanvas *canvas, const FidPatch *patch,
    const FidRigid *pose);

FidCanvasBox fid_canvas_box_union (FidCanvasBox a, FidCanvasBox b);

G_END_DECLS
