#include "lib/track/board/grid.h"

#include "lib/detect/detector.h"
#include "lib/math/homography.h"

#define MAX_ORIGINS 16 /* markers in a frame that are looked beyond */
#define MAX_FAILURES 4 /* of codes that were read, in a frame */

/* In sides of a marker. */
#define MAX_SPACING 2.0
#define MISALIGNMENT 0.06 /* of a neighbour's corners */

#define LEAST_PITCH 2.5 /* pixels a cell */

/* A cell is read if it is this near to black or to white, as a share of the way
 * between them. Otherwise it is an erasure. */
#define READABLE 0.3
#define LEAST_FRAME 0.6 /* of the border and the margin must be there */
#define MAX_CHANCE 1e-3

/* A marker that was found, as the frame of its sheet. Its side is 1. */
typedef struct
{
  FidCandidate candidate;
  const FidLayout *layout;
  FidMat3 to_pixels, to_sheet;
  gdouble black, white; /* 0 until they are needed */
} Origin;

static gboolean
set_origin (Origin *self, const FidDetection *detection)
{
  const FidCandidate *candidate = &detection->candidate;

  if (!candidate->match.dictionary || detection->marker.partial)
    return FALSE;

  *self = (Origin){ *candidate, candidate->match.dictionary->layout };
  return fid_quad_area (&candidate->quad) >
      fid_square (LEAST_PITCH * self->layout->side) &&
      fid_homography_from_square (candidate->quad.corners, &self->to_pixels) &&
      fid_mat3_invert (self->to_pixels, &self->to_sheet);
}

static FidVec2
corner_of (gint corner)
{
  return fid_vec2 (corner == 1 || corner == 2, corner >= 2);
}

/* The @offset of a marker of the same kind that is merely shifted. */
static gboolean
is_neighbour (const Origin *self, const FidCandidate *other, FidVec2 *offset)
{
  if (!other->match.dictionary ||
      other->match.family != self->candidate.match.family)
    return FALSE;

  *offset = fid_vec2_sub (
      fid_homography_apply (&self->to_sheet, fid_quad_centre (&other->quad)),
      fid_vec2 (0.5, 0.5));
  if (!(fid_vec2_dot (*offset, *offset) < fid_square (MAX_SPACING) &&
          MAX (fabs (offset->x), fabs (offset->y)) > 1 - MISALIGNMENT))
    return FALSE;

  for (gint i = 0; i < 4; i++)
    if (!(fid_vec2_distance (fid_vec2_add (corner_of (i), *offset),
              fid_homography_apply (&self->to_sheet, other->quad.corners[i])) <
            MISALIGNMENT * fid_vec2_length (*offset)))
      return FALSE;
  return TRUE;
}

/* Of a cell of the marker at @offset; NAN outside the picture. */
static gdouble
grey_of (const Origin *self, const FidImage *image, FidVec2 offset, gint row,
    gint column)
{
  FidVec2 at = fid_homography_apply (&self->to_pixels,
      fid_vec2_add (offset,
          fid_vec2_scale (fid_vec2 (column + 0.5, row + 0.5),
              1.0 / self->layout->side)));

  if (!(at.x >= 0 && at.x <= image->width - 1 && at.y >= 0 &&
          at.y <= image->height - 1))
    return NAN;
  return fid_image_at (image, lrint (at.x), lrint (at.y));
}

static void
measure_tones (Origin *self, const FidImage *image)
{
  const FidCandidate *candidate = &self->candidate;
  FidMarkerPattern pattern = fid_dictionary_draw (candidate->match.dictionary,
      candidate->match.hit.id, candidate->inverted);
  gdouble sums[2] = { 0 }, counts[2] = { 0 };

  for (gint row = 0; row < pattern.side; row++) {
    for (gint column = 0; column < pattern.side; column++) {
      gboolean bright = fid_cell_set_has (&pattern.bright, row, column);

      sums[bright] += grey_of (self, image, fid_vec2 (0, 0), row, column);
      counts[bright]++;
    }
  }
  self->black = sums[0] / counts[0];
  self->white = sums[1] / counts[1];
}

/* As a bit of a code, or -1 for an erasure. */
static gint
read_cell (const Origin *self, const FidImage *image, FidVec2 offset, gint row,
    gint column)
{
  gdouble tone = (grey_of (self, image, offset, row, column) - self->black) /
      (self->white - self->black);

  if (!(tone < READABLE || tone > 1 - READABLE))
    return -1;
  return (tone > READABLE) != self->candidate.inverted;
}

/* Whether most of the edge between the border and the margin is there. */
static gboolean
has_frame (const Origin *self, const FidImage *image, FidVec2 offset)
{
  gint side = self->layout->side, inner = self->layout->reversed, seen = 0;

  for (gint i = 0; i < 4 * side; i++) {
    gint along = i % side, far = i / side % 2, across = far ? side - 1 : 0;
    gint beyond = far ? side : -1;
    gboolean level = i < 2 * side;

    seen += read_cell (self, image, offset, level ? across : along,
                level ? along : across) == inner &&
        read_cell (self, image, offset, level ? beyond : along,
            level ? along : beyond) == !inner;
  }
  return seen > LEAST_FRAME * 4 * side;
}

/* The id whose code is nearest to the readable cells, if chance is unlikely to
 * have brought them so near. */
static gboolean
decode (const Origin *self, const FidBoardFrame *frame, FidVec2 offset,
    guint *id)
{
  const FidDictionary *dictionary =
      fid_codebook_get_largest (frame->codebook, self->candidate.match.family);
  guint64 code = 0, readable = 0;
  guint least = G_MAXUINT;

  for (guint i = 0; i < self->layout->n_bits; i++) {
    const FidDataCell *cell = &self->layout->bits[i];
    gint bit = read_cell (self, frame->image, offset, cell->row, cell->column);

    readable |= (guint64) (bit >= 0) << i;
    code |= (guint64) (bit > 0) << i;
  }
  for (guint i = 0; i < dictionary->n_codes; i++) {
    guint distance = fid_code_distance (code, dictionary->codes[i] & readable);

    if (distance < least) {
      least = distance;
      *id = i;
    }
  }
  return fid_code_chance (fid_code_distance (readable, 0), dictionary->n_codes,
             least) < MAX_CHANCE;
}

/* FALSE if it has read a code there that did not bear a fit. */
static gboolean
look_at (Origin *self, const FidBoardFrame *frame, FidVec2 offset,
    GArray *detections)
{
  FidCandidate candidate = self->candidate;
  guint id = 0;

  for (gint i = 0; i < 4; i++)
    candidate.quad.corners[i] = fid_homography_apply (&self->to_pixels,
        fid_vec2_add (corner_of (i), offset));
  if (!fid_detections_leave_room (detections, &candidate.quad))
    return TRUE;

  if (self->white == 0)
    measure_tones (self, frame->image);
  return !has_frame (self, frame->image, offset) ||
      !decode (self, frame, offset, &id) ||
      !fid_expect_marker (frame, detections, id, &candidate) ||
      fid_add_expected_marker (frame, &candidate, detections);
}

/* Each frame starts elsewhere, so that all markers get their turn. */
void
fid_grid_find_markers (const FidBoardFrame *frame, GArray *detections)
{
  guint n_found = detections->len, n_failures = 0;

  for (guint i = 0; i < MIN (n_found, MAX_ORIGINS); i++) {
    guint index = (frame->number % n_found * MAX_ORIGINS + i) % n_found;
    Origin origin;

    if (!set_origin (&origin, &g_array_index (detections, FidDetection, index)))
      continue;

    for (guint k = 0; k < n_found && n_failures < MAX_FAILURES &&
         detections->len < FID_DETECTOR_MAX_MARKERS;
         k++) {
      FidVec2 offset;

      if (is_neighbour (&origin,
              &g_array_index (detections, FidDetection, k).candidate, &offset))
        n_failures +=
            !look_at (&origin, frame, fid_vec2_scale (offset, -1), detections);
    }
  }
}
