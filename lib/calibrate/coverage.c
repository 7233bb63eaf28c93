#include "lib/calibrate/coverage.h"

/* The picture is sampled at this many places each way. */
#define GRID 40
/* A corner of the picture is a fifth of its width and height. */
#define CORNER_CELLS (GRID / 5)

#define WANTED_VIEWS 15
/* About each of the picture's axes, from one extreme to the other. */
#define WANTED_TILT_RANGE (35 * FID_DEGREE)

typedef struct
{
  gboolean cells[GRID][GRID];
  gint width, height;
} Grid;

static gboolean
encloses (const GArray *hull, FidVec2 point)
{
  return hull->len >= 3 &&
      fid_polygon_contains ((const FidVec2 *) hull->data, hull->len, point);
}

static void
cover (Grid *grid, const FidView *view)
{
  g_autoptr (GArray) hull = fid_view_hull (view, TRUE);

  for (guint row = 0; row < GRID; row++)
    for (guint column = 0; column < GRID; column++)
      if (!grid->cells[row][column])
        grid->cells[row][column] = encloses (hull,
            fid_vec2 ((column + 0.5) * grid->width / GRID,
                (row + 0.5) * grid->height / GRID));
}

static guint
count_cells (const Grid *grid, guint left, guint top, guint side)
{
  guint count = 0;

  for (guint row = top; row < top + side; row++)
    for (guint column = left; column < left + side; column++)
      count += grid->cells[row][column];
  return count;
}

static guint
missing_corners (const Grid *grid)
{
  const guint far = GRID - CORNER_CELLS;
  guint missing = 0;

  for (guint i = 0; i < 4; i++)
    if (count_cells (grid, i % 2 * far, i / 2 * far, CORNER_CELLS) == 0)
      missing |= FID_MISSING_TOP_LEFT << i;
  return missing;
}

/* The normal that points to the camera: a chessboard may be numbered either
 * way round. */
static FidVec3
facing_normal (const FidView *view)
{
  FidVec3 normal = fid_quat_rotate (view->pose.rotation, fid_vec3 (0, 0, 1));

  return fid_vec3_scale (normal,
      fid_vec3_dot (normal, view->pose.translation) > 0 ? -1 : 1);
}

static FidVec3
furthest_from (const GArray *normals, FidVec3 from)
{
  FidVec3 furthest = from;

  for (guint i = 0; i < normals->len; i++)
    if (fid_vec3_dot (g_array_index (normals, FidVec3, i), from) <
        fid_vec3_dot (furthest, from))
      furthest = g_array_index (normals, FidVec3, i);
  return furthest;
}

/* Two sweeps find the widest pair, or nearly, in linear time. */
static gdouble
widest_angle (const GArray *normals)
{
  if (normals->len == 0)
    return 0;

  FidVec3 one_end =
      furthest_from (normals, g_array_index (normals, FidVec3, 0));
  return 2 *
      asin (MIN (fid_vec3_distance (one_end, furthest_from (normals, one_end)) /
              2,
          1));
}

static gboolean
lacks_tilt (const GArray *normals, guint axis)
{
  gdouble low = INFINITY, high = -INFINITY;

  for (guint i = 0; i < normals->len; i++) {
    FidVec3 normal = g_array_index (normals, FidVec3, i);
    gdouble tilt = atan2 (normal.v[axis], -normal.z);

    low = MIN (low, tilt);
    high = MAX (high, tilt);
  }
  return high - low < WANTED_TILT_RANGE;
}

FidCoverage
fid_coverage_measure (const GPtrArray *views, gint width, gint height)
{
  g_autoptr (GArray) normals = g_array_new (FALSE, FALSE, sizeof (FidVec3));
  Grid grid = { .width = width, .height = height };

  for (guint i = 0; i < views->len; i++) {
    const FidView *view = g_ptr_array_index (views, i);

    if (view->used) {
      FidVec3 normal = facing_normal (view);

      g_array_append_val (normals, normal);
      cover (&grid, view);
    }
  }
  return (FidCoverage){
    .share = (gdouble) count_cells (&grid, 0, 0, GRID) / (GRID * GRID),
    .tilt_range = widest_angle (normals),
    .missing = missing_corners (&grid) |
        (normals->len < WANTED_VIEWS ? FID_MISSING_VIEWS : 0) |
        (lacks_tilt (normals, 0) ? FID_MISSING_TILT_SIDEWAYS : 0) |
        (lacks_tilt (normals, 1) ? FID_MISSING_TILT_UP_DOWN : 0),
  };
}

static void
advise_corners (guint missing, GStrvBuilder *advice)
{
  static const gchar *const names[] = { "top left", "top right", "bottom left",
    "bottom right" };
  g_autoptr (GString) corners = g_string_new (NULL);
  guint count = 0;

  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    if (missing & FID_MISSING_TOP_LEFT << i)
      g_string_append_printf (corners, "%s%s", count++ > 0 ? " and " : "",
          names[i]);

  if (count > 2)
    g_string_assign (corners, "corners");
  if (count > 0)
    g_strv_builder_add (advice,
        g_string_prepend (corners, "move it into the picture's ")->str);
}

gchar *
fid_coverage_advise (guint missing)
{
  g_autoptr (GStrvBuilder) advice = g_strv_builder_new ();
  gboolean sideways = (missing & FID_MISSING_TILT_SIDEWAYS) != 0;
  gboolean up_down = (missing & FID_MISSING_TILT_UP_DOWN) != 0;

  if (sideways || up_down)
    g_strv_builder_add (advice,
        !up_down        ? "tilt it more, left and right"
            : !sideways ? "tilt it more, up and down"
                        : "tilt it more, every way");
  advise_corners (missing, advice);
  if (missing == FID_MISSING_VIEWS)
    g_strv_builder_add (advice, "show it in more positions");

  g_auto (GStrv) phrases = g_strv_builder_end (advice);
  gchar *joined = g_strjoinv (", and ", phrases);
  GString *text = g_string_new (joined);

  g_free (joined);
  g_string_replace (text, " it ", " the pattern ", 1);
  return g_string_free (text, FALSE);
}
