/* Where a marker's cells are, and which of them hold its code.
 *
 * Rows and columns count from the marker's top-left corner, so those outside
 * the corners are negative, or `side` and more. A code has a bit for each data
 * cell of the upright marker, in reading order from bit 0, and 1 is white. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define FID_LAYOUT_MAX_BITS 64
#define FID_LAYOUT_MAX_SIDE 10
#define FID_LAYOUT_MAX_RINGS 3
#define FID_LAYOUT_MAX_WIDTH 11

/* The widths of a square code within a border of one cell, as ArUco's are. */
#define FID_LAYOUT_MIN_SQUARE 3
#define FID_LAYOUT_MAX_SQUARE 8

typedef enum
{
  FID_LAYOUT_3X3,
  FID_LAYOUT_4X4,
  FID_LAYOUT_5X5,
  FID_LAYOUT_6X6,
  FID_LAYOUT_7X7,
  FID_LAYOUT_8X8,
  FID_LAYOUT_APRILGRID,
  FID_LAYOUT_STANDARD_41,
  FID_LAYOUT_STANDARD_52,
  FID_LAYOUT_CUSTOM_48,
  FID_LAYOUT_CIRCLE_21,
  FID_LAYOUT_CIRCLE_49,
  FID_N_LAYOUTS,
} FidLayoutIndex;

#define FID_LAYOUT_FIRST_REVERSED FID_LAYOUT_STANDARD_41

/* A set of cells. Row r and column c are bit c + FID_LAYOUT_MAX_RINGS of
 * rows[r + FID_LAYOUT_MAX_RINGS]. */
typedef struct
{
  guint16 rows[FID_LAYOUT_MAX_SIDE + 2 * FID_LAYOUT_MAX_RINGS];
} FidCellSet;

static inline gboolean
fid_cell_set_has (const FidCellSet *set, gint row, gint column)
{
  return set->rows[row + FID_LAYOUT_MAX_RINGS] >>
      (column + FID_LAYOUT_MAX_RINGS) &
      1;
}

/* A marker's whole picture. */
typedef struct
{
  gint side; /* cells between its corners */
  FidCellSet bright; /* cells that are not specified count as bare paper */

  /* All but a hole, and what lies beyond the marker and its quiet zone. The
   * ring around the corners is always specified. */
  FidCellSet specified;

  /* How much too small its cells were printed, as a share; the right and the
   * bottom border make up for that. The sigma is 0 until it is measured. */
  gfloat slack, slack_sigma;
} FidMarkerPattern;

typedef struct
{
  gint8 row, column;
  guint8 turned, mirrored; /* the bits that it then becomes */
} FidDataCell;

typedef struct
{
  FidLayoutIndex index;
  gint side; /* cells between the corners */
  gint rings; /* of printed cells outside them; 0 leaves a quiet zone alone */
  gint width; /* of all printed cells: side + 2 rings */
  gboolean reversed; /* white inside the corners and black outside */
  guint n_bits;
  FidDataCell bits[FID_LAYOUT_MAX_BITS];
  FidCellSet data;
  FidMarkerPattern blank; /* that of code 0 */
} FidLayout;

/* Layouts are never freed, and equal ones have one address. */
const FidLayout *fid_layout_get (FidLayoutIndex index);
const FidLayout *fid_layout_get_square (guint code_width);

/* An @inverted marker has black and white exchanged, its paper included. */
FidMarkerPattern fid_layout_draw (const FidLayout *layout, guint64 code,
    gboolean inverted);

/* The code of the same marker after a quarter turn clockwise. */
guint64 fid_layout_turn (const FidLayout *layout, guint64 code);

/* The code that a mirror shows: left and right change places. */
guint64 fid_layout_mirror (const FidLayout *layout, guint64 code);

G_END_DECLS
