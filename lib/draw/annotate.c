#include "lib/draw/annotate.h"

#include "lib/draw/placement.h"
#include "lib/draw/projection.h"
#include "lib/model/marker.h"
#include "lib/model/pose.h"

#define OUTLINE 0x3cff6e
#define REJECTED 0xff5040
#define ADVICE 0x9fc7ff

#define N_PIECES 8 /* of a line that a rolling shutter bends */

/* A rate at which the omega vector has half of its greatest length. */
#define HALF_LENGTH_RATE (45 * FID_DEGREE)

static const FidColour state_colours[] = {
  [FID_MOTION_STARTING] = 0x9fc7ff,
  [FID_MOTION_TRACKING] = OUTLINE,
  [FID_MOTION_COASTING] = 0xffa030,
};

static const gchar *const camera_states[] = {
  [FID_CAMERA_ASSUMED] = "Camera assumed",
  [FID_CAMERA_BEING_LEARNT] = "Camera being learnt",
  [FID_CAMERA_KNOWN] = "Camera known",
};

typedef struct
{
  cairo_t *cr;
  const FidRecord *record;
  FidRateUnit unit;
  gdouble em; /* the font's size, which everything is a multiple of */
  GArray *plates; /* cairo_rectangle_t, of the panels and the labels so far */
  guint n_labelled; /* targets so far */
  guint n_listed; /* labels in the corner so far */
} Drawing;

/* Cairo puts a pixel's centre at a half. */
static void
line_to (cairo_t *cr, FidVec2 pixel)
{
  cairo_line_to (cr, CLAMP (pixel.x + 0.5, -1e5, 1e5),
      CLAMP (pixel.y + 0.5, -1e5, 1e5));
}

/* The dark rim keeps it visible on any background. */
static void
stroke (cairo_t *cr, FidColour colour, gdouble width)
{
  fid_set_colour (cr, FID_BLACK, 0.55);
  cairo_set_line_width (cr, 1.7 * width);
  cairo_stroke_preserve (cr);
  fid_set_colour (cr, colour, 1);
  cairo_set_line_width (cr, width);
  cairo_stroke (cr);
}

/* One or two lines on a dark plate. The last has @colour. */
typedef struct
{
  const gchar *first, *second;
  FidColour colour;
} Label;

/* Centred on @centre, but kept in the frame. */
static cairo_rectangle_t
plate_at (const Drawing *d, const Label *label, FidVec2 centre)
{
  gdouble width =
      MAX (fid_text_width (d->cr, label->first),
          label->second ? fid_text_width (d->cr, label->second) : 0) +
      0.6 * d->em;
  gdouble height = (label->second ? FID_LABEL_HEIGHT : 1.3) * d->em;

  return (cairo_rectangle_t){
    CLAMP (centre.x - width / 2, 0, d->record->width - width),
    CLAMP (centre.y - height / 2, 0, d->record->height - height), width, height
  };
}

/* FALSE if there is no room. */
static gboolean
draw_label (Drawing *d, const Label *label, cairo_rectangle_t plate)
{
  gdouble middle = plate.x + plate.width / 2;

  if (!fid_claim_space (d->plates, plate))
    return FALSE;

  fid_set_colour (d->cr, FID_BLACK, 0.7);
  cairo_rectangle (d->cr, plate.x, plate.y, plate.width, plate.height);
  cairo_fill (d->cr);
  fid_set_colour (d->cr, label->second ? FID_WHITE : label->colour, 1);
  fid_draw_text (d->cr, middle, plate.y + 0.65 * d->em, FID_ALIGN_CENTRE,
      label->first);
  if (label->second) {
    fid_set_colour (d->cr, label->colour, 1);
    fid_draw_text (d->cr, middle, plate.y + 1.8 * d->em, FID_ALIGN_CENTRE,
        label->second);
  }
  return TRUE;
}

static void
draw_name (Drawing *d, FidVec2 centre, const gchar *name, FidColour colour)
{
  Label label = { name, NULL, colour };

  draw_label (d, &label, plate_at (d, &label, centre));
}

static FidVec2
centre_of (cairo_rectangle_t box)
{
  return fid_vec2 (box.x + box.width / 2, box.y + box.height / 2);
}

/* Below @box, above it or to a side, wherever it hides no marker. The first
 * target's figures are worth hiding some for. */
static gboolean
draw_beside (Drawing *d, const Label *label, cairo_rectangle_t box)
{
  static const FidVec2 sides[] = { { 0, 1 }, { 0, -1 }, { 1, 0 }, { -1, 0 } };
  FidVec2 centre = centre_of (box);
  cairo_rectangle_t size = plate_at (d, label, centre);
  FidVec2 reach = { (box.width + size.width) / 2 + 0.4 * d->em,
    (box.height + size.height) / 2 + 0.4 * d->em };

  for (gint may_hide = 0; may_hide <= (d->n_labelled == 0); may_hide++) {
    for (guint i = 0; i < G_N_ELEMENTS (sides); i++) {
      cairo_rectangle_t plate = plate_at (d, label,
          fid_vec2 (centre.x + sides[i].x * reach.x,
              centre.y + sides[i].y * reach.y));

      if ((may_hide || !fid_area_has_marker (plate, d->record, 0)) &&
          draw_label (d, label, plate))
        return TRUE;
    }
  }
  return FALSE;
}

/* Goes on from corner @from to the next, bent as the target's edge is. */
static void
bend_edge (Drawing *d, const FidProjection *projection, const FidMarker *marker,
    gint from)
{
  gint to = (from + 1) % 4;
  FidVec3 edge = fid_vec3_sub (marker->model[to], marker->model[from]);
  FidVec2 points[N_PIECES + 1], start, end;

  for (gint i = 0; i <= N_PIECES; i++)
    if (!fid_projection_apply (projection,
            fid_vec3_add_scaled (marker->model[from], edge,
                (gdouble) i / N_PIECES),
            &points[i]))
      return;

  /* Its ends stay on the corners that were found. */
  start = fid_vec2_sub (marker->corners[from], points[0]);
  end = fid_vec2_sub (marker->corners[to], points[N_PIECES]);
  for (gint i = 1; i < N_PIECES; i++)
    line_to (d->cr,
        fid_vec2_add (fid_vec2_add (points[i], start),
            fid_vec2_scale (fid_vec2_sub (end, start),
                (gdouble) i / N_PIECES)));
}

static void
draw_outline (Drawing *d, const FidMarker *marker,
    const FidProjection *projection)
{
  const FidVec2 *c = marker->corners;
  FidColour colour = marker->rejected ? REJECTED : OUTLINE;

  for (gint i = 0; i < 4; i++) {
    line_to (d->cr, c[i]);
    if (projection && fid_projection_is_rolling (projection) &&
        !marker->rejected)
      bend_edge (d, projection, marker, i);
  }
  cairo_close_path (d->cr);
  stroke (d->cr, colour, d->em / 8);

  /* A dot on the top-left corner. */
  line_to (d->cr, c[0]);
  line_to (d->cr, c[0]);
  stroke (d->cr, colour, d->em / 2.5);
}

static gboolean
is_measured (const FidRecord *record, const gchar *target)
{
  return fid_poses_find (record->poses, target) ||
      fid_motions_find (record->motions, target);
}

/* A lone target's own label names it; a board's ids must not bury it. */
static void
label_marker (Drawing *d, const FidMarker *marker)
{
  const FidVec2 *c = marker->corners;
  FidVec2 centre = fid_vec2_scale (fid_vec2_add (c[0], c[2]), 0.5);
  gchar id[16];

  g_snprintf (id, sizeof (id), "%d", marker->id);
  if (!marker->target[0] ||
      (g_str_has_prefix (marker->target, id)
              ? !is_measured (d->record, marker->target)
              : fid_vec2_distance (c[0], c[2]) > 3.5 * d->em))
    draw_name (d, centre, id, FID_WHITE);
}

static void
draw_arrow (Drawing *d, const FidProjection *projection, FidVec3 tip,
    FidColour colour, gdouble width)
{
  gint n_pieces = fid_projection_is_rolling (projection) ? N_PIECES : 1;
  FidVec2 points[N_PIECES + 1], to, back;

  for (gint i = 0; i <= n_pieces; i++)
    if (!fid_projection_apply (projection,
            fid_vec3_scale (tip, (gdouble) i / n_pieces), &points[i]))
      return;

  for (gint i = 0; i <= n_pieces; i++)
    line_to (d->cr, points[i]);
  to = points[n_pieces];
  back = fid_vec2_sub (points[n_pieces - 1], to);
  if (n_pieces * fid_vec2_length (back) > 4 * width) {
    back = fid_vec2_scale (back, 2.5 * width / fid_vec2_length (back));
    cairo_new_sub_path (d->cr);
    line_to (d->cr,
        fid_vec2 (to.x + back.x - back.y / 2, to.y + back.y + back.x / 2));
    line_to (d->cr, to);
    line_to (d->cr,
        fid_vec2 (to.x + back.x + back.y / 2, to.y + back.y - back.x / 2));
  }
  stroke (d->cr, colour, width);
}

/* The box around the corners of a target's markers; empty where it has none. */
static cairo_rectangle_t
target_box (const FidRecord *record, const gchar *target)
{
  cairo_rectangle_t box = { 0 };
  gboolean found = FALSE;

  for (guint i = 0; record->markers && i < record->markers->len; i++) {
    const FidMarker *marker = &g_array_index (record->markers, FidMarker, i);
    const FidVec2 *c = marker->corners;

    for (gint k = 0; k < 4 && g_str_equal (marker->target, target); k++) {
      box = found ? fid_rectangle_include (box, c[k])
                  : (cairo_rectangle_t){ c[k].x, c[k].y };
      found = TRUE;
    }
  }
  return box;
}

static gchar *
name_target (const gchar *target, const gchar *reference)
{
  return g_strconcat (target, *reference ? " relative to " : "", reference,
      NULL);
}

static gchar *
describe_distance (const FidRigid *rigid)
{
  gdouble distance = fid_vec3_length (rigid->translation);
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  g_ascii_formatd (text, sizeof (text), distance < 1 ? "%.3f" : "%.2f",
      distance);
  return g_strconcat (text, " m", NULL);
}

static gboolean
label_pose (Drawing *d, cairo_rectangle_t box, const FidPose *pose)
{
  g_autofree gchar *name = name_target (pose->target, pose->relative_to);
  g_autofree gchar *distance = describe_distance (&pose->rigid);

  return draw_beside (d, &(Label){ distance, name, FID_WHITE }, box);
}

/* Its own rate is only the camera's, and would take the others' room. */
static gboolean
label_reference (Drawing *d, cairo_rectangle_t box, const gchar *target,
    FidColour colour)
{
  g_autofree gchar *text = g_strconcat (target, ": reference", NULL);

  return draw_beside (d, &(Label){ text, NULL, colour }, box);
}

static gboolean
label_motion (Drawing *d, cairo_rectangle_t box, const FidMotion *motion)
{
  gchar rate[G_ASCII_DTOSTR_BUF_SIZE];
  g_autofree gchar *name = name_target (motion->target, motion->relative_to);
  g_autofree gchar *distance = describe_distance (&motion->rigid);
  g_autofree gchar *first = NULL;
  g_autofree gchar *second = NULL;

  g_ascii_formatd (rate, sizeof (rate), fid_rate_units[d->unit].format,
      fid_vec3_length (motion->omega) / fid_rate_units[d->unit].size);
  first = g_strdup_printf ("%s %s%s, %s", rate, fid_rate_units[d->unit].name,
      motion->aliased ? " (aliased?)" : "", distance);
  second =
      g_strdup_printf ("%s: %s", name, fid_motion_state_name (motion->state));
  return draw_beside (d,
      &(Label){ first, second, state_colours[motion->state] }, box);
}

/* Of a target's axes, in pixels. */
static gdouble
axis_length (const Drawing *d, cairo_rectangle_t box)
{
  return CLAMP (0.45 * MAX (box.width, box.height), 2 * d->em, 6 * d->em);
}

static void
draw_arrows (Drawing *d, const gchar *target, const FidProjection *projection,
    const FidMotion *motion)
{
  gdouble metres;

  if (!projection->camera)
    return;

  metres = axis_length (d, target_box (d->record, target)) *
      projection->pose.translation.z / d->record->camera.fx;
  if (motion)
    draw_arrow (d, projection,
        fid_vec3_scale (motion->omega,
            2.2 * metres /
                (fid_vec3_length (motion->omega) + HALF_LENGTH_RATE)),
        FID_OMEGA_COLOUR, d->em / 3);
  for (gint axis = 0; axis < 3; axis++)
    draw_arrow (d, projection,
        fid_vec3_scale (fid_mat3_column (fid_mat3_identity (), axis), metres),
        fid_axis_colours[axis], d->em / 6);
}

static void
label_target (Drawing *d, const gchar *target, const FidProjection *projection,
    const FidMotion *motion)
{
  cairo_rectangle_t box = target_box (d->record, target);
  FidColour colour = motion ? state_colours[motion->state] : FID_WHITE;
  gdouble radius = axis_length (d, box) - 0.4 * d->em;
  gboolean had_room;
  FidVec2 origin;

  if (box.width == 0 &&
      fid_projection_apply (projection, fid_vec3 (0, 0, 0), &origin))
    box = (cairo_rectangle_t){ origin.x - radius, origin.y - radius, 2 * radius,
      2 * radius };
  else if (box.width == 0)
    box = (cairo_rectangle_t){ 0, 2.7 * d->em * d->n_listed++ };

  if (fid_motions_find_relative (d->record->motions, target))
    had_room = label_reference (d, box, target, colour);
  else if (motion)
    had_room = label_motion (d, box, motion);
  else
    had_room = label_pose (d, box, fid_poses_find (d->record->poses, target));
  d->n_labelled++;

  /* Beside a crowded target, a bare name would pass for its neighbour's. */
  if (!had_room)
    draw_name (d, centre_of (box), target, colour);
}

typedef void (*TargetFunc) (Drawing *d, const gchar *target,
    const FidProjection *projection, const FidMotion *motion);

typedef struct
{
  const gchar *name;
  const FidMotion *motion; /* NULL where there is only a pose */
  FidProjection projection;
} Target;

static void
add_target (GArray *targets, const FidRecord *record, const gchar *name,
    const FidMotion *motion)
{
  Target target = { name, motion };
  FidMotion placed;

  if (fid_place_target (record, name, &placed))
    target.projection =
        fid_projection_for_target (record, name, &placed.rigid, &placed);
  g_array_append_val (targets, target);
}

static gint
compare_frames (gconstpointer a, gconstpointer b)
{
  const FidMotion *first = ((const Target *) a)->motion;
  const FidMotion *second = ((const Target *) b)->motion;

  return (second && *second->relative_to) - (first && *first->relative_to);
}

/* The oldest track comes first, but a reference after the others. */
static GArray *
list_targets (const FidRecord *record)
{
  const GArray *motions = record->motions, *poses = record->poses;
  GArray *targets = g_array_new (FALSE, FALSE, sizeof (Target));

  for (guint i = 0; motions && i < motions->len; i++) {
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);

    add_target (targets, record, motion->target, motion);
  }
  for (guint i = 0; poses && i < poses->len; i++) {
    const FidPose *pose = &g_array_index (poses, FidPose, i);

    if (!fid_motions_find (motions, pose->target))
      add_target (targets, record, pose->target, NULL);
  }
  g_array_sort (targets, compare_frames);
  return targets;
}

static const FidProjection *
find_projection (const GArray *targets, const gchar *name)
{
  for (guint i = 0; i < targets->len; i++)
    if (g_str_equal (g_array_index (targets, Target, i).name, name))
      return &g_array_index (targets, Target, i).projection;
  return NULL;
}

static void
for_each_target (Drawing *d, const GArray *targets, TargetFunc func)
{
  for (guint i = 0; i < targets->len; i++) {
    const Target *target = &g_array_index (targets, Target, i);

    func (d, target->name, &target->projection, target->motion);
  }
}

void
fid_annotate_targets (cairo_t *cr, const FidRecord *record, FidRateUnit unit,
    const cairo_rectangle_t *panels, guint n_panels)
{
  g_autoptr (GArray) plates =
      g_array_new (FALSE, FALSE, sizeof (cairo_rectangle_t));
  Drawing d = { cr, record, unit,
    fid_font_size_for (record->width, record->height), plates };
  g_autoptr (GArray) targets = list_targets (record);
  guint n_markers = record->markers ? record->markers->len : 0;

  g_array_append_vals (plates, panels, n_panels);
  fid_set_font (cr, d.em);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);

  for (guint i = 0; i < n_markers; i++) {
    const FidMarker *marker = &g_array_index (record->markers, FidMarker, i);

    draw_outline (&d, marker, find_projection (targets, marker->target));
  }
  for_each_target (&d, targets, draw_arrows);

  /* Text goes on top, and the first target has the first choice of room. */
  for_each_target (&d, targets, label_target);
  for (guint i = 0; i < n_markers; i++)
    label_marker (&d, &g_array_index (record->markers, FidMarker, i));
}

cairo_rectangle_t
fid_annotate_camera (cairo_t *cr, const FidRecord *record, FidPanel *panel,
    FidAdvice advice)
{
  g_autoptr (GArray) plates =
      g_array_new (FALSE, FALSE, sizeof (cairo_rectangle_t));
  Drawing d = { cr, record,
    .em = fid_font_size_for (record->width, record->height), plates };
  Label label = { camera_states[fid_camera_state (record)],
    fid_advice_text (advice), advice == FID_ADVICE_NONE ? FID_WHITE : ADVICE };
  cairo_rectangle_t places[3], plate;

  if (!record->has_camera)
    return (cairo_rectangle_t){ 0 };

  fid_set_font (cr, d.em);
  for (guint i = 0; i < G_N_ELEMENTS (places); i++)
    places[i] =
        plate_at (&d, &label, fid_vec2 (record->width * (1 - i / 2.0), 0));

  /* A board that fills the picture needs the advice too. */
  plate = fid_panel_place (panel, record, places, G_N_ELEMENTS (places));
  plate = plate.width > 0 ? plate : places[0];
  draw_label (&d, &label, plate);
  return plate;
}
