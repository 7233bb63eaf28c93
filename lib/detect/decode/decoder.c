/* A long code proves itself: clutter does not come near one. One in sixteen of
 * all 4x4 patterns is a code, though, so the likelier a match is by chance, the
 * more exactly the picture has to look like it. */
#include "lib/detect/decode/decoder.h"

#include "lib/base/log.h"
#include "lib/detect/decode/decoding.h"

#include <string.h>

/* The residual allowed grows with each factor of ten in the odds against a
 * match by chance. Clean markers stay below 0.06, and clutter mostly above 0.1.
 */
#define BASE_RESIDUAL 0.04
#define RESIDUAL_PER_DECADE 0.033
#define LEAST_MAX_RESIDUAL 0.07
#define MAX_RESIDUAL 0.4
#define ROUGH_SLACK 2.0 /* before the corners are exact */

/* Above this chance, the space between cells is checked too. Where cells are
 * large, that tells so much that more residual can be put down to the light. */
#define UNCERTAIN_CHANCE 1e-5
#define MAX_SEAMS 1
#define LARGE_PITCH 6 /* pixels a cell */
#define LARGE_SLACK 1.5

/* Clutter is not random: a bold "o" is a code. The chance of a plain pattern
 * halves with each pair of cell edges beyond those of one small square. */
#define PLAINEST_EDGES 8
#define PLAIN_EDGES 16

/* Above this chance, every edge must be in its place; or, where cells are too
 * small to tell, the corners must be certain. */
#define LIKELY_CHANCE 1e-2
#define SMALL_PITCH 3
#define MAX_CORNER_SIGMA 0.03 /* cells */

/* A marker that is not wanted is never refined, so it has to be clear. */
#define MIN_STRAY_PITCH 2.5
#define MIN_OTHER_PITCH 1.8 /* of a size that is not expected */

#define CELLS_PER_COVERED \
  3 /* of a side: how much of the border may be hidden */
#define CELLS_PER_MISREAD 5 /* in a prediction that is worth refining */
#define POOR_FIT 0.15 /* of the contrast: a refinement's residual */
#define EDGE_MARGIN 0.5 /* pixels from the corners to the outermost ones */

#define MAX_TAG_RESIDUAL 0.25
#define MIN_TAG_EDGES 5 /* of 20, which are random in an AprilTag */

#define NO_BORDER \
  "it has no readable cells in a dark border with a light margin"
#define NO_CODE "as %u bits, it is no code"
#define REFUSE_QUAD(quad, format, ...) \
  FID_REFUSE ("candidate at %.0f,%.0f refused: " format, \
      fid_quad_centre (quad).x, fid_quad_centre (quad).y, ##__VA_ARGS__)
#define REFUSE(candidate, format, ...) \
  REFUSE_QUAD (&(candidate)->quad, "as id %u of %s, " format, \
      (candidate)->match.hit.id, (candidate)->match.dictionary->name, \
      ##__VA_ARGS__)

static guint64
code_of (const FidMatch *match)
{
  return match->dictionary->codes[match->hit.id];
}

/* The sides of data cells that have black on one side and white on the other.
 */
static guint
count_edges (const FidLayout *layout, guint64 code)
{
  FidMarkerPattern pattern = fid_layout_draw (layout, code, FALSE);
  const guint16 *bright = pattern.bright.rows, *data = layout->data.rows;
  guint count = 0;

  for (gint y = 1; y <= layout->side + 2 * FID_LAYOUT_MAX_RINGS - 1; y++)
    count += __builtin_popcount (
                 (bright[y] ^ bright[y] >> 1) & (data[y] | data[y] >> 1)) +
        __builtin_popcount (
            (bright[y] ^ bright[y - 1]) & (data[y] | data[y - 1]));
  return count;
}

/* That something other than its marker would read as @candidate does. */
static gdouble
chance_of (const FidCandidate *candidate)
{
  const FidMatch *match = &candidate->match;
  guint bits = match->dictionary->layout->n_bits;
  gint edges = count_edges (match->dictionary->layout, code_of (match));

  if (candidate->expected)
    return fid_code_chance (bits, 1, match->hit.distance);
  return MAX (
      fid_code_chance (bits, match->dictionary->n_codes, match->hit.distance),
      edges <= PLAIN_EDGES ? ldexp (1, (PLAINEST_EDGES - edges) / 2) : 0);
}

static float
pitch_of (const FidCells *cells)
{
  return MIN (cells->grid.pitch[0], cells->grid.pitch[1]);
}

static gboolean
is_credible (const FidCells *cells, const FidDecoding *decoding,
    const FidCandidate *candidate, gdouble chance, gdouble slack)
{
  gdouble most = BASE_RESIDUAL - RESIDUAL_PER_DECADE * log10 (chance);

  most = MAX (most, LEAST_MAX_RESIDUAL) *
      (pitch_of (cells) < LARGE_PITCH ? 1 : LARGE_SLACK);
  most = slack * MIN (most, MAX_RESIDUAL);
  if (!(decoding->residual < most))
    return REFUSE (candidate, "the residual of %.3f is above %.3f",
        decoding->residual, most);
  if (decoding->covered * CELLS_PER_COVERED > (guint) cells->layout->side)
    return REFUSE (candidate, "%u cells of the border are covered",
        decoding->covered);
  if (chance >= UNCERTAIN_CHANCE &&
      fid_cells_count_seams (cells, decoding->code, decoding->contrast) >
          MAX_SEAMS)
    return REFUSE (candidate, "there are edges between cells of one colour");
  return TRUE;
}

static gboolean
is_roughly_credible (const FidCells *cells, const FidDecoding *decoding,
    const FidCandidate *candidate)
{
  if (candidate->match.kind == FID_MATCH_WANTED)
    return is_credible (cells, decoding, candidate, chance_of (candidate),
        ROUGH_SLACK);
  if (pitch_of (cells) < MIN_STRAY_PITCH)
    return REFUSE (candidate, "it is not wanted, and too small to be sure of");
  return is_credible (cells, decoding, candidate, chance_of (candidate), 1);
}

static gboolean
is_fully_credible (const FidCells *cells, const FidDecoding *decoding,
    const FidCandidate *candidate, const FidMarker *marker)
{
  gdouble chance = chance_of (candidate), variance = 0;

  if (!is_credible (cells, decoding, candidate, chance, 1))
    return FALSE;
  /* Under uneven light the values are clamped, which hides residuals. */
  if (chance < (cells->lighting.uneven ? UNCERTAIN_CHANCE : LIKELY_CHANCE))
    return TRUE;

  for (gint i = 0; i < 8; i++)
    variance += marker->covariance[i * 8 + i] / 8;
  if (fid_cells_count_stray_edges (cells, decoding->code) > 0)
    return REFUSE (candidate, "an edge between cells is out of place");
  return pitch_of (cells) >= SMALL_PITCH ||
      variance < fid_square (MAX_CORNER_SIGMA * pitch_of (cells)) ||
      REFUSE (candidate, "a corner sigma of %.2f px is too much at this size",
          sqrt (variance));
}

/* Whether cells that match no code are clearly a marker all the same. */
static gboolean
is_unknown_marker (const FidCells *cells, const FidDecoding *decoding)
{
  return !cells->inverted && !cells->layout->reversed &&
      decoding->residual < LEAST_MAX_RESIDUAL && decoding->covered == 0 &&
      pitch_of (cells) >= MIN_STRAY_PITCH &&
      count_edges (cells->layout, decoding->code) > PLAIN_EDGES &&
      fid_cells_count_seams (cells, decoding->code, decoding->contrast) == 0 &&
      fid_cells_count_stray_edges (cells, decoding->code) <= MAX_SEAMS;
}

static gboolean
match_code (const FidDecoder *self, const FidCells *cells, guint64 code,
    FidMatch *match)
{
  if (!fid_codebook_match (self->codebook, code, cells->layout, self->in_view,
          match))
    return FALSE;
  if (!cells->inverted || self->expectation.inverted)
    return TRUE;
  if (match->kind != FID_MATCH_WANTED)
    return FALSE;

  match->kind = FID_MATCH_INVERTED;
  return TRUE;
}

static gboolean
read_cells (const FidDecoder *self, const FidCells *cells, const FidQuad *quad,
    FidCandidate *candidate)
{
  const FidLayout *layout = cells->layout;
  guint64 guess = fid_decoding_guess (cells);
  gboolean settles =
      self->expectation.expected & fid_appearance (layout, cells->inverted) ||
      (self->expectation.thorough && !self->in_view && !cells->inverted &&
          !layout->reversed);
  FidMatch *match = &candidate->match;
  FidDecoding decoding;

  if (!settles && !match_code (self, cells, guess, match))
    return REFUSE_QUAD (quad, NO_CODE, layout->n_bits);
  if (!fid_decoding_settle (&decoding, cells, guess))
    return REFUSE_QUAD (quad, "as %u bits, it is no pattern", layout->n_bits);

  candidate->residual = decoding.residual;
  if (match_code (self, cells, decoding.code, match)) {
    candidate->quad = fid_quad_start_at (quad, match->hit.turns);
    return is_roughly_credible (cells, &decoding, candidate);
  }

  (void) REFUSE_QUAD (quad, NO_CODE, layout->n_bits);
  candidate->quad = *quad;
  *match = (FidMatch){ FID_MATCH_UNKNOWN };
  return !self->in_view && is_unknown_marker (cells, &decoding);
}

/* Of two layouts with the same side, one may be a part of the other, and fit as
 * well. The reading that is less likely by chance is then the right one. */
static gboolean
is_better (const FidCandidate *a, const FidCandidate *b)
{
  const FidDictionary *first = a->match.dictionary,
                      *second = b->match.dictionary;

  if (!first != !second && isfinite (b->residual))
    return first != NULL;
  if (first && second && first->layout->side == second->layout->side)
    return chance_of (a) < chance_of (b);
  return a->residual < b->residual;
}

/* Keeps the best decoding in @best. FALSE if none of @appearances shows a
 * pattern within a border. */
static gboolean
read_as (const FidDecoder *self, const FidQuad *quad, guint appearances,
    FidCandidate *best)
{
  gboolean patterned = FALSE;

  for (guint left = appearances; left; left &= left - 1) {
    FidCandidate other = { .inverted = fid_appearance_is_inverted (left) };
    FidCells cells;

    if (!fid_cells_sample (&cells, self->image, quad,
            fid_appearance_layout (left), other.inverted))
      continue;
    patterned = TRUE;
    if (read_cells (self, &cells, quad, &other) && is_better (&other, best))
      *best = other;
  }
  return patterned;
}

/* Those of @appearances that have from @least to @most cells a side. */
static guint
with_side (guint appearances, gdouble least, gdouble most)
{
  guint chosen = 0;

  for (guint left = appearances; left; left &= left - 1) {
    gint side = fid_appearance_layout (left)->side;

    chosen |= side >= least && side <= most ? left & -left : 0;
  }
  return chosen;
}

static gdouble
most_clear_cells (const FidQuad *quad)
{
  return MIN (fid_quad_thickness (quad, 0), fid_quad_thickness (quad, 1)) /
      MIN_OTHER_PITCH;
}

/* Changes of colour along the outermost cells, beside the border. A board's
 * neighbouring markers and squares make none there. */
static guint
count_outer_edges (const FidLayout *layout, guint64 code)
{
  guint count = 0,
        beside = ((1u << (layout->side - 1)) - 1) << FID_LAYOUT_MAX_RINGS;

  for (gint turn = 0; turn < 4; turn++) {
    guint top = fid_layout_draw (layout, code, FALSE)
                    .bright.rows[FID_LAYOUT_MAX_RINGS - layout->rings];

    count += __builtin_popcount ((top ^ top >> 1) & beside);
    code = fid_layout_turn (layout, code);
  }
  return count;
}

/* The middle of a large AprilTag is an inverted 4x4 code once in sixteen times.
 * Its outer cells give it away, even where they do not decode. */
static gboolean
is_middle_of_a_tag (const FidDecoder *self, const FidCandidate *candidate)
{
  const FidLayout *tag = fid_layout_get (FID_LAYOUT_CUSTOM_48);
  FidDecoding decoding;
  FidCells cells;

  return candidate->inverted &&
      candidate->match.dictionary->layout->index == FID_LAYOUT_4X4 &&
      fid_cells_sample (&cells, self->image, &candidate->quad, tag, FALSE) &&
      fid_decoding_settle (&decoding, &cells, fid_decoding_guess (&cells)) &&
      decoding.residual < MAX_TAG_RESIDUAL &&
      count_outer_edges (tag, decoding.code) >= MIN_TAG_EDGES;
}

/* Most quads are clutter. Reading each in every layout would cost far more than
 * a named dictionary does. */
gboolean
fid_decoder_read (const FidDecoder *decoder, const FidQuad *quad,
    gboolean bright, FidCandidate *candidate)
{
  const FidExpectation *expectation = &decoder->expectation;
  guint left = fid_appearances_with_border (bright);
  guint next = expectation->expected & left;

  *candidate = (FidCandidate){ .residual = INFINITY };
  if (next && !read_as (decoder, quad, next, candidate) &&
      !expectation->thorough)
    return REFUSE_QUAD (quad, NO_BORDER);
  left &= ~next;

  if (!candidate->match.dictionary ||
      candidate->residual > LEAST_MAX_RESIDUAL) {
    next = with_side (expectation->others & left, 0, most_clear_cells (quad));
    read_as (decoder, quad, next, candidate);
    left &= ~next;
  }
  if (candidate->match.dictionary) {
    gint side = candidate->match.dictionary->layout->side;

    read_as (decoder, quad, with_side (expectation->rivals & left, side, side),
        candidate);
    if (expectation->rivals && is_middle_of_a_tag (decoder, candidate))
      return REFUSE (candidate, "there are more cells around it");
  }
  return isfinite (candidate->residual);
}

static gboolean
sample (const FidDecoder *self, const FidCandidate *candidate, FidCells *cells)
{
  if (!fid_quad_is_convex (&candidate->quad))
    return REFUSE (candidate, "it is not convex");
  if (!fid_quad_is_within (&candidate->quad, self->image->width,
          self->image->height, EDGE_MARGIN))
    return REFUSE (candidate, "a corner is outside the picture");
  return fid_cells_sample (cells, self->image, &candidate->quad,
             candidate->match.dictionary->layout, candidate->inverted) ||
      REFUSE (candidate, NO_BORDER);
}

gboolean
fid_decoder_recognize (const FidDecoder *decoder, const FidCandidate *candidate)
{
  guint bits = candidate->match.dictionary->layout->n_bits;
  FidCells cells;

  return sample (decoder, candidate, &cells) &&
      (fid_code_distance (fid_decoding_guess (&cells),
           code_of (&candidate->match)) <= bits / CELLS_PER_MISREAD ||
          REFUSE (candidate, "the predicted place shows another pattern"));
}

/* An expected marker may have one more wrong bit than a new one, as long as
 * that does not make it another marker. */
static gboolean
still_matches (const FidDecoder *self, FidCandidate *candidate, guint64 code)
{
  FidMatch *match = &candidate->match, other;
  const FidDictionary *dictionary = match->dictionary;

  match->hit.distance = fid_code_distance (code, code_of (match));
  if (fid_codebook_match (self->codebook, code, dictionary->layout,
          self->in_view, &other))
    return other.kind == FID_MATCH_WANTED && other.dictionary == dictionary &&
        other.hit.id == match->hit.id &&
        other.hit.distance == match->hit.distance;

  return candidate->expected &&
      match->hit.distance <= fid_dictionary_correctable (dictionary) + 1;
}

static gdouble
confidence_of (const FidDecoding *decoding, const FidMatch *match)
{
  guint too_many = fid_dictionary_correctable (match->dictionary) + 2;

  return (1 - fid_square (decoding->residual / MAX_RESIDUAL)) *
      (1 - (gdouble) match->hit.distance / too_many);
}

/* A bent marker that fits poorly may be spinning before a rolling shutter. Only
 * the product of its rate and the readout shows, so the rate is taken as 1. */
static gboolean
refine (const FidDecoder *self, FidRefiner *refiner, FidCandidate *candidate,
    FidMarker *marker)
{
  FidMarkerPattern pattern = fid_dictionary_draw (candidate->match.dictionary,
      candidate->match.hit.id, candidate->inverted);
  FidMarkerMotion motion = { 0 };
  FidRefinement still = { .residual = INFINITY }, spinning;
  FidMarker twisted;

  candidate->twist = fid_vec2 (0, 0);
  if (!fid_quad_is_twisted (&candidate->quad))
    return fid_refiner_refine_again (refiner, self->image, self->camera,
        &pattern, NULL, &candidate->photometry, marker, &still);

  twisted = *marker;
  if (fid_refiner_refine (refiner, self->image, self->camera, &pattern, &motion,
          marker, &still) &&
      still.residual < POOR_FIT)
    return TRUE;

  motion = (FidMarkerMotion){ { { { { 0, -1, 0 }, { 1, 0, 0 } } } },
    fid_quad_twist (&candidate->quad), .guessed = TRUE };
  if (!fid_refiner_refine (refiner, self->image, self->camera, &pattern,
          &motion, &twisted, &spinning) ||
      spinning.residual > still.residual)
    return isfinite (still.residual);

  *marker = twisted;
  candidate->twist = spinning.delay;
  return TRUE;
}

gboolean
fid_decoder_confirm (const FidDecoder *decoder, FidRefiner *refiner,
    FidCandidate *candidate, FidMarker *marker)
{
  const FidMatch *match = &candidate->match;
  FidDecoding decoding;
  FidCells cells;

  *marker = (FidMarker){ .id = match->hit.id };
  memcpy (marker->corners, candidate->quad.corners, sizeof (marker->corners));
  if (!refine (decoder, refiner, candidate, marker))
    return REFUSE (candidate, "the refinement of its corners failed");

  memcpy (candidate->quad.corners, marker->corners, sizeof (marker->corners));
  if (!sample (decoder, candidate, &cells))
    return FALSE;
  if (!fid_decoding_settle (&decoding, &cells, code_of (match)) ||
      !still_matches (decoder, candidate, decoding.code))
    return REFUSE (candidate,
        "it decodes otherwise between the refined corners");
  if (!is_fully_credible (&cells, &decoding, candidate, marker))
    return FALSE;

  candidate->residual = decoding.residual;
  g_strlcpy (marker->dictionary, match->dictionary->name, FID_NAME_SIZE);
  marker->corrected_bits = match->hit.distance;
  marker->confidence = confidence_of (&decoding, match);
  return TRUE;
}

gint
fid_candidate_compare_sizes (gconstpointer a, gconstpointer b)
{
  gdouble first = fid_quad_area (&((const FidCandidate *) a)->quad);
  gdouble second = fid_quad_area (&((const FidCandidate *) b)->quad);

  return (first < second) - (first > second);
}
