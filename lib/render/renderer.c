#include "lib/render/renderer.h"

#include "lib/math/random.h"
#include "lib/render/canvas.h"

#include <string.h>

#define SAMPLES FID_CANVAS_SAMPLES
#define N_TONES 16384
#define N_GRAINS 16384 /* a power of two */
#define READ_NOISE 0.02f /* as so much light: what is left in the dark */

struct _FidRenderer
{
  FidSensor sensor;
  FidCanvas canvas;

  gfloat *exposure; /* the sum of the instants, laid out as the canvas */
  FidCanvasBox exposed;
  guint n_instants;

  gint margin; /* how many pixels the blur reaches */
  gfloat *kernel; /* blurs, and averages a pixel's samples */
  gfloat *column_sums; /* one row of samples, with the margins */
  gfloat *row; /* one row of pixels */

  guint8 tones[N_TONES];
  gfloat grains[N_GRAINS];
};

static gint
kernel_length (const FidRenderer *renderer)
{
  return (2 * renderer->margin + 1) * SAMPLES;
}

static void
make_kernel (FidRenderer *renderer)
{
  gint length = kernel_length (renderer);
  gdouble width = MAX (renderer->sensor.blur, 1e-3) * G_SQRT2;

  renderer->kernel = g_new (gfloat, length);
  for (gint i = 0; i < length; i++) {
    gdouble offset = (i - (length - 1) / 2.0) / SAMPLES;

    renderer->kernel[i] =
        (erf ((offset + 0.5) / width) - erf ((offset - 0.5) / width)) /
        (2 * SAMPLES);
  }
}

FidRenderer *
fid_renderer_new (const FidCamera *camera, const FidSensor *sensor)
{
  FidRenderer *renderer = g_new0 (FidRenderer, 1);
  g_autoptr (GRand) rand = g_rand_new_with_seed (sensor->seed);

  renderer->sensor = *sensor;
  fid_canvas_init (&renderer->canvas, camera);
  renderer->exposure = g_new0 (gfloat,
      (gsize) camera->width * camera->height * SAMPLES * SAMPLES);
  renderer->margin = ceil (4 * sensor->blur);
  make_kernel (renderer);
  renderer->column_sums =
      g_new (gfloat, (camera->width + 2 * renderer->margin) * SAMPLES);
  renderer->row = g_new (gfloat, camera->width);

  for (gint i = 0; i < N_TONES; i++)
    renderer->tones[i] =
        lrint (255 * pow ((i + 0.5) / N_TONES, 1 / sensor->gamma));
  for (gint i = 0; i < N_GRAINS; i++)
    renderer->grains[i] = fid_random_normal (rand, sensor->noise);
  return renderer;
}

void
fid_renderer_free (FidRenderer *renderer)
{
  fid_canvas_clear (&renderer->canvas);
  g_free (renderer->exposure);
  g_free (renderer->kernel);
  g_free (renderer->column_sums);
  g_free (renderer->row);
  g_free (renderer);
}

void
fid_renderer_roll (FidRenderer *renderer, const FidRigid *moves)
{
  renderer->canvas.moves = moves;
}

void
fid_renderer_paint (FidRenderer *renderer, const FidPatch *patch,
    const FidRigid *pose)
{
  fid_canvas_paint (&renderer->canvas, patch, pose);
}

static gsize
sample_stride (const FidRenderer *renderer)
{
  return (gsize) renderer->canvas.camera.width * SAMPLES;
}

static void
erase (const FidRenderer *renderer, gfloat *samples, FidCanvasBox *box)
{
  for (gint y = box->y0 * SAMPLES; y < box->y1 * SAMPLES; y++)
    memset (&samples[y * sample_stride (renderer) + box->x0 * SAMPLES], 0,
        sizeof (gfloat) * (box->x1 - box->x0) * SAMPLES);
  *box = (FidCanvasBox){ 0 };
}

void
fid_renderer_expose (FidRenderer *renderer)
{
  FidCanvas *canvas = &renderer->canvas;
  FidCanvasBox box = canvas->painted;
  gsize stride = sample_stride (renderer);

  for (gint y = box.y0 * SAMPLES; y < box.y1 * SAMPLES; y++)
    for (gint x = box.x0 * SAMPLES; x < box.x1 * SAMPLES; x++)
      renderer->exposure[y * stride + x] += canvas->light[y * stride + x];

  renderer->exposed = fid_canvas_box_union (renderer->exposed, box);
  renderer->n_instants++;
  canvas->moves = NULL;
  erase (renderer, canvas->light, &canvas->painted);
}

/* The vertical half of the blur. The picture's edge continues outward. */
static void
sum_columns (FidRenderer *renderer, gint y)
{
  const FidCanvasBox *box = &renderer->exposed;
  gint last_row = renderer->canvas.camera.height * SAMPLES - 1;
  gint width = sample_stride (renderer), margin = renderer->margin * SAMPLES;
  gfloat *sums = renderer->column_sums + margin;

  memset (sums, 0, sizeof (gfloat) * width);
  for (gint i = 0; i < kernel_length (renderer); i++) {
    gsize row = CLAMP (y * SAMPLES - margin + i, 0, last_row);
    const gfloat *samples = &renderer->exposure[row * width];
    gfloat weight = renderer->kernel[i] / renderer->n_instants;

    for (gint x = box->x0 * SAMPLES; x < box->x1 * SAMPLES; x++)
      sums[x] += weight * samples[x];
  }
  for (gint i = 1; i <= margin; i++) {
    sums[-i] = sums[0];
    sums[width - 1 + i] = sums[width - 1];
  }
}

static void
gather_row (FidRenderer *renderer, gint y)
{
  const FidCanvasBox *box = &renderer->exposed;
  gint width = renderer->canvas.camera.width, margin = renderer->margin;
  gint first = MAX (box->x0 - margin, 0), end = MIN (box->x1 + margin, width);

  for (gint x = 0; x < width; x++)
    renderer->row[x] = FID_BACKDROP;
  if (renderer->n_instants == 0 || y < box->y0 - margin ||
      y >= box->y1 + margin)
    return;

  sum_columns (renderer, y);
  for (gint i = 0; i < kernel_length (renderer); i++)
    for (gint x = first; x < end; x++)
      renderer->row[x] +=
          renderer->kernel[i] * renderer->column_sums[x * SAMPLES + i];
}

/* Knuth's linear congruential generator: GRand would take most of the time. */
static guint
next_grain (guint64 *state)
{
  *state = *state * G_GUINT64_CONSTANT (6364136223846793005) +
      G_GUINT64_CONSTANT (1442695040888963407);
  return *state >> 48 & (N_GRAINS - 1);
}

void
fid_renderer_develop (FidRenderer *renderer, guint64 frame, guint8 *pixels)
{
  const FidCamera *camera = &renderer->canvas.camera;
  guint32 seeds[] = { renderer->sensor.seed, frame, frame >> 32 };
  g_autoptr (GRand) rand =
      g_rand_new_with_seed_array (seeds, G_N_ELEMENTS (seeds));
  guint64 state = g_rand_int (rand);

  for (gint y = 0; y < camera->height; y++) {
    gather_row (renderer, y);
    for (gint x = 0; x < camera->width; x++) {
      gfloat light = renderer->row[x];
      gfloat grain = renderer->grains[next_grain (&state)];
      gint tone =
          N_TONES * (light + grain * sqrtf (fabsf (light) + READ_NOISE));

      *pixels++ = renderer->tones[CLAMP (tone, 0, N_TONES - 1)];
    }
  }
  erase (renderer, renderer->exposure, &renderer->exposed);
  renderer->n_instants = 0;
}
