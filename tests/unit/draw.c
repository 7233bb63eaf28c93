#include "lib/draw/annotate.h"
#include "lib/draw/plots/history.h"
#include "lib/model/marker.h"
#include "tests/support/support.h"

#define FRAME_TIME 40000000 /* nanoseconds */

typedef struct
{
  FidRecord record;
  FidRateHistory history;
  FidPanel status;
  cairo_rectangle_t panels[2]; /* the plot and the status */
} Overlay;

static Overlay
overlay_new (gint width, gint height)
{
  return (Overlay){
    { .width = width,
        .height = height,
        .has_camera = TRUE,
        .camera = fid_camera_from_fov (width, height, 1),
        .markers = g_array_new (FALSE, FALSE, sizeof (FidMarker)),
        .motions = g_array_new (FALSE, FALSE, sizeof (FidMotion)) },
    { .points = g_array_new (FALSE, FALSE, sizeof (FidPlotPoint)) },
  };
}

static void
overlay_clear (Overlay *overlay)
{
  fid_record_clear (&overlay->record);
  g_array_unref (overlay->history.points);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Overlay, overlay_clear)

/* Its centre is in shares of the picture, and its side an eighth of the height.
 * It lies behind the camera, so that it gets no arrows. */
static void
add_target (FidRecord *record, FidVec2 centre)
{
  FidMarker marker = { .id = (gint) record->markers->len };
  FidMotion motion = { .state = FID_MOTION_TRACKING,
    .rigid = { fid_quat_identity (), fid_vec3 (0, 0, -1) } };
  gdouble half = record->height / 16.0;

  for (gint k = 0; k < 4; k++)
    marker.corners[k] =
        fid_vec2 (centre.x * record->width + (k % 3 ? half : -half),
            centre.y * record->height + (k < 2 ? -half : half));
  g_snprintf (marker.target, FID_NAME_SIZE, "%d", marker.id);
  g_strlcpy (motion.target, marker.target, FID_NAME_SIZE);
  g_array_append_val (record->markers, marker);
  g_array_append_val (record->motions, motion);
}

static void
draw_frame (Overlay *overlay, cairo_surface_t *surface, const FidVec2 *centres,
    guint count)
{
  g_autoptr (cairo_t) cr = cairo_create (surface);
  FidRecord *record = &overlay->record;

  g_array_set_size (record->markers, 0);
  g_array_set_size (record->motions, 0);
  for (guint i = 0; i < count; i++)
    add_target (record, centres[i]);
  record->time += FRAME_TIME;

  fid_rate_history_add (&overlay->history, record, NULL, 0.2);
  overlay->panels[0] = fid_annotate_history (cr, record, &overlay->history, 0.2,
      FID_RATE_DEGREES);
  overlay->panels[1] =
      fid_annotate_camera (cr, record, &overlay->status, FID_ADVICE_TILT);
  fid_annotate_targets (cr, record, FID_RATE_DEGREES, overlay->panels, 2);
}

/* Inside its outline. */
static void
assert_no_ink_on (cairo_surface_t *surface, const FidMarker *marker)
{
  const guint8 *data = cairo_image_surface_get_data (surface);
  gsize stride = cairo_image_surface_get_stride (surface);
  FidVec2 low = marker->corners[0], high = marker->corners[2];
  gdouble rim = (high.x - low.x) / 10;

  for (gsize y = low.y + rim; y < (gsize) (high.y - rim); y++)
    for (gsize x = low.x + rim; x < (gsize) (high.x - rim); x++)
      g_assert_cmpuint (data[y * stride + x], ==, 0);
}

static void
test_nothing_hides_a_marker (void)
{
  static const FidVec2 centres[] = { { 0.07, 0.93 }, { 0.93, 0.93 },
    { 0.93, 0.07 }, { 0.07, 0.07 }, { 0.5, 0.93 }, { 0.4, 0.6 }, { 0.4, 0.45 },
    { 0.5, 0.25 } };

  for (guint trial = 0; trial < 2 * G_N_ELEMENTS (centres); trial++) {
    gint width = trial % 2 ? 1920 : 640, height = trial % 2 ? 1080 : 480;
    guint count = 1 + trial / 2;
    g_auto (Overlay) overlay = overlay_new (width, height);
    g_autoptr (cairo_surface_t) surface =
        cairo_image_surface_create (CAIRO_FORMAT_A8, width, height);

    draw_frame (&overlay, surface, centres, count);
    cairo_surface_flush (surface);
    for (guint i = 0; i < count; i++)
      assert_no_ink_on (surface,
          &g_array_index (overlay.record.markers, FidMarker, i));
    g_assert_cmpint (overlay.panels[0].width > 0, ==, count < 8);
    g_assert_false (
        fid_rectangles_overlap (overlay.panels[0], overlay.panels[1], -0.1));
  }
}

/* A marker dips into the plot's usual place twice a second, and then stays out.
 */
static void
test_plot_does_not_flicker (void)
{
  g_auto (Overlay) overlay = overlay_new (640, 480);
  g_autoptr (cairo_surface_t) surface =
      cairo_image_surface_create (CAIRO_FORMAT_A8, 1, 1);

  for (gint frame = 0; frame < 150; frame++) {
    FidVec2 centre = { 0.5, frame <= 60 && frame % 12 == 6 ? 0.8 : 0.6 };

    draw_frame (&overlay, surface, &centre, 1);
    g_assert_cmpfloat (overlay.panels[0].width, ==, 640);
    if (frame != 54 + 75)
      g_assert_cmpint (overlay.panels[0].y < 240, ==,
          frame >= 6 && frame < 54 + 75);
  }
}

/* Markers reach the middle of the top and of the bottom. */
static void
test_plot_takes_a_corner (void)
{
  static const FidVec2 centres[] = { { 0.35, 0.25 }, { 0.65, 0.25 },
    { 0.35, 0.8 }, { 0.65, 0.8 } };
  g_auto (Overlay) overlay = overlay_new (640, 480);
  g_autoptr (cairo_surface_t) surface =
      cairo_image_surface_create (CAIRO_FORMAT_A8, 1, 1);

  draw_frame (&overlay, surface, centres, G_N_ELEMENTS (centres));
  g_assert_cmpfloat (overlay.panels[0].width, >=, 150);
  g_assert_false (fid_area_has_marker (overlay.panels[0], &overlay.record, 0));
}

/* Markers take every place each 30 frames, and then once more after a rest. The
 * plot returns after 25 frames, but waits for 75 once that was too soon. */
static void
test_hidden_plot_returns (void)
{
  static const FidVec2 centres[] = { { 0.1, 0.25 }, { 0.5, 0.25 },
    { 0.9, 0.25 }, { 0.1, 0.9 }, { 0.5, 0.9 }, { 0.9, 0.9 }, { 0.5, 0.55 } };
  g_auto (Overlay) overlay = overlay_new (640, 480);
  g_autoptr (cairo_surface_t) surface =
      cairo_image_surface_create (CAIRO_FORMAT_A8, 1, 1);

  for (gint frame = 0; frame < 240; frame++) {
    guint first = (frame <= 90 && frame % 30 == 0) || frame == 200 ? 0 : 6;

    draw_frame (&overlay, surface, centres + first,
        G_N_ELEMENTS (centres) - first);
    if (frame != 25 && frame != 90 + 75 && frame != 200 + 25)
      g_assert_cmpint (overlay.panels[0].width > 0, ==,
          (frame > 25 && frame < 30) || (frame > 90 + 75 && frame < 200) ||
              frame > 200 + 25);
  }
}

static void
test_plot_stays_in_its_area (void)
{
  static const FidPlotPoint points[] = { { 0, -123456.7, 0, NAN },
    { 1, -123456.1, 0, NAN } };
  g_autofree gchar *title = g_strnfill (120, 'W');
  g_autoptr (cairo_surface_t) surface =
      cairo_recording_surface_create (CAIRO_CONTENT_COLOR_ALPHA, NULL);
  g_autoptr (cairo_t) cr = cairo_create (surface);
  FidPlotSeries series[8];
  FidPlot plot = { { 0, 0, 750, 190 }, 10, FID_BLACK, title, 1, 0, 1, series,
    G_N_ELEMENTS (series) };
  cairo_rectangle_t ink;

  for (guint i = 0; i < G_N_ELEMENTS (series); i++)
    series[i] = (FidPlotSeries){ "the left front wheel", FID_BLACK, points, 2 };
  fid_plot_draw (cr, &plot);

  cairo_recording_surface_ink_extents (surface, &ink.x, &ink.y, &ink.width,
      &ink.height);
  g_assert_cmpfloat (MIN (ink.x, ink.y), >=, 0);
  g_assert_cmpfloat (ink.x + ink.width, <=, plot.area.width);
  g_assert_cmpfloat (ink.y + ink.height, <=, plot.area.height);
  g_assert_cmpfloat (ink.height, >, 0.9 * plot.area.height);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/draw/nothing-hides-a-marker", test_nothing_hides_a_marker);
  g_test_add_func ("/draw/plot-does-not-flicker", test_plot_does_not_flicker);
  g_test_add_func ("/draw/plot-takes-a-corner", test_plot_takes_a_corner);
  g_test_add_func ("/draw/hidden-plot-returns", test_hidden_plot_returns);
  g_test_add_func ("/draw/plot-stays-in-its-area", test_plot_stays_in_its_area);
  return g_test_run ();
}
