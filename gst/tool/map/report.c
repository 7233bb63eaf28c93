#include "gst/tool/map/report.h"

#include "lib/math/statistics.h"

#include <stdio.h>

/* Pixels. A fit that is worse than this has a cause other than noise. */
#define POOR_FIT 1.0

/* A marker's residual is worth a remark from so many times the median, and so
 * many pixels. */
#define SUSPICIOUS_RATIO 2
#define SUSPICIOUS_ERROR 0.3

static const gchar *const reasons[] = {
  [FID_MAP_OTHER_DICTIONARY] = "of another dictionary, and a board has one",
  [FID_MAP_NO_SIZE] = "of no given size; add --marker-size",
  [FID_MAP_REPEATED] =
      "repeated, since a picture shows the id twice; replace one print",
  [FID_MAP_MOVED] =
      "not in one place: moved, printed twice, or of another size",
  [FID_MAP_RARE] = "in too few frames: a false detection, or film it longer",
  [FID_MAP_APART] =
      "never seen whole together with the map; film one of its markers too",
  [FID_MAP_UNCERTAIN] =
      "too uncertain; film from nearer and from the side, with other markers",
  [FID_MAP_OFF_PLANE] = "off the plane of the others",
};

static const FidMapMarker *
marker_at (const FidMap *map, guint index)
{
  return &g_array_index (map->markers, FidMapMarker, index);
}

/* No minus sign on what rounds to 0. */
static gdouble
tidy (gdouble metres)
{
  return fabs (metres) < 5e-5 ? 0 : metres;
}

static void
print_marker (const FidMap *map, const FidMapMarker *marker)
{
  FidVec3 at = marker->place.translation;

  printf ("%6d %9.4f %9.4f %9.4f ", marker->id, tidy (at.x), tidy (at.y),
      tidy (at.z));
  if (marker->status == FID_MAP_KNOWN || marker->id == map->origin)
    printf ("%15s", marker->id == map->origin ? "origin" : "as it was");
  else
    printf ("%7.2f %7.2f", 1e3 * marker->position_sigma,
        marker->attitude_sigma / FID_DEGREE);
  printf (" %6u", marker->n_views);
  if (marker->n_views > 0)
    printf (" %12.2f", marker->error);
  putchar ('\n');
}

/* A small move can hide in the poses of the views, and leave only this trace.
 */
static void
print_suspects (const FidMap *map)
{
  g_autofree gdouble *errors = g_new (gdouble, map->markers->len);
  gdouble usual;
  guint n = 0;

  for (guint i = 0; i < map->markers->len; i++)
    if (marker_at (map, i)->n_views > 0)
      errors[n++] = marker_at (map, i)->error;
  usual = n > 0 ? fid_median (errors, n) : 0;

  for (guint i = 0; i < map->markers->len; i++) {
    const FidMapMarker *marker = marker_at (map, i);

    if (marker->error > MAX (SUSPICIOUS_RATIO * usual, SUSPICIOUS_ERROR))
      printf ("Check %d: its residual is %.1f times the usual. It may be bent, "
              "or have slipped.\n",
          marker->id, marker->error / usual);
  }
}

void
tool_map_report_markers (const FidMap *map, const FidMapOptions *options)
{
  puts ("    id      x, m      y, m      z, m   +- mm  +- deg  views  "
        "residual, px");
  for (guint i = 0; i < map->markers->len; i++)
    if (fid_map_status_is_mapped (marker_at (map, i)->status))
      print_marker (map, marker_at (map, i));

  printf ("\n%u markers from %u keyframes, with a residual of %.2f px rms.\n",
      map->board->markers->len, map->path->len, map->error);
  if (options->flat)
    printf ("Before they were held flat, they were %.2f mm rms off their "
            "plane.\n",
        1e3 * map->unevenness);
  print_suspects (map);
  if (map->error > POOR_FIT)
    puts ("That is a poor fit, so the map may be worse than it says. Check the "
          "markers'\nsizes and any calibration, and film slowly without "
          "zooming.");
}

static gboolean
go_together (const FidMapMarker *a, const FidMapMarker *b)
{
  return a->status == b->status &&
      (a->status != FID_MAP_APART || a->group == b->group) &&
      (a->status != FID_MAP_OTHER_DICTIONARY ||
          g_str_equal (a->dictionary, b->dictionary));
}

/* Prints marker @first and the later ones that go with it, and marks them. */
static void
print_group (const FidMap *map, guint first, gboolean *printed)
{
  const FidMapMarker *marker = marker_at (map, first);
  g_autoptr (GString) ids = g_string_new (NULL);

  for (guint i = first; i < map->markers->len; i++) {
    if (go_together (marker, marker_at (map, i))) {
      g_string_append_printf (ids, "%s%d", i == first ? "" : ", ",
          marker_at (map, i)->id);
      printed[i] = TRUE;
    }
  }
  if (marker->status == FID_MAP_OTHER_DICTIONARY)
    g_string_append_printf (ids, " (%s)", marker->dictionary);
  printf ("Left out %s: %s.\n", ids->str, reasons[marker->status]);
}

void
tool_map_report_left_out (const FidMap *map)
{
  guint n = map->markers ? map->markers->len : 0;
  g_autofree gboolean *printed = g_new0 (gboolean, n);
  gboolean has_map = FALSE;

  for (guint i = 0; i < n; i++)
    has_map |= fid_map_status_is_mapped (marker_at (map, i)->status);
  for (guint i = 0; i < n; i++) {
    FidMapStatus status = marker_at (map, i)->status;

    if (!printed[i] && !fid_map_status_is_mapped (status) &&
        (has_map || status != FID_MAP_APART))
      print_group (map, i, printed);
  }
}
