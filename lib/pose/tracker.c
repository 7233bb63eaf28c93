#include "lib/pose/tracker.h"

#include "lib/base/log.h"
#include "lib/model/board.h"
#include "lib/model/sizes.h"
#include "lib/pose/diagnosis.h"
#include "lib/pose/lone-targets.h"

#include <string.h>

/* A fault is told once it has lasted for so many frames: a misread passes. */
#define LASTING 10
#define TOLD G_MAXUINT8

typedef struct
{
  const FidBoard *board;
  const FidBoard *layout; /* the one last recognised */
  FidPoseMemory memory;
  FidDiagnosis diagnosis;

  /* Runs of frames with a fault, or TOLD. */
  guint8 *rejections; /* for each of the board's markers */
  guint8 strangers; /* its ids in another dictionary, and never itself */
  gboolean told_not_flat;
} BoardTarget;

struct _FidPoseTracker
{
  GPtrArray *boards;
  BoardTarget *board_targets;
  FidLoneTargets *lone_targets;
  FidDiagnosis lone_diagnosis;
  FidLensDiagnosis lens_diagnosis;
  FidPoseSolver *solver;
  FidPoseFrame frame;
  GQueue warnings;

  /* Working space. */
  GPtrArray *members; /* FidMarker, of one board or all the lone ones */
  GPtrArray *matches; /* FidLoneTarget, for each of those */
};

FidPoseTracker *
fid_pose_tracker_new (GPtrArray *boards)
{
  FidPoseTracker *tracker = g_new0 (FidPoseTracker, 1);

  tracker->boards = boards ? g_ptr_array_ref (boards) : g_ptr_array_new ();
  tracker->board_targets = g_new0 (BoardTarget, tracker->boards->len);
  tracker->lone_targets = fid_lone_targets_new ();
  tracker->solver = fid_pose_solver_new ();
  tracker->members = g_ptr_array_new ();
  tracker->matches = g_ptr_array_new ();

  for (guint i = 0; i < tracker->boards->len; i++) {
    BoardTarget *target = &tracker->board_targets[i];

    target->board = target->layout = tracker->boards->pdata[i];
    target->rejections = g_new0 (guint8, target->board->markers->len);
    fid_lone_targets_reserve (tracker->lone_targets, target->board->name);
  }
  return tracker;
}

void
fid_pose_tracker_free (FidPoseTracker *tracker)
{
  for (guint i = 0; i < tracker->boards->len; i++)
    g_free (tracker->board_targets[i].rejections);
  g_free (tracker->board_targets);
  g_ptr_array_unref (tracker->boards);
  fid_lone_targets_free (tracker->lone_targets);
  fid_pose_solver_free (tracker->solver);
  g_queue_clear_full (&tracker->warnings, g_free);
  g_ptr_array_unref (tracker->members);
  g_ptr_array_unref (tracker->matches);
  g_free (tracker);
}

void
fid_pose_tracker_reset (FidPoseTracker *tracker)
{
  fid_lone_targets_clear (tracker->lone_targets);
  for (guint i = 0; i < tracker->boards->len; i++)
    tracker->board_targets[i].memory = (FidPoseMemory){ 0 };
}

gchar *
fid_pose_tracker_pop_warning (FidPoseTracker *tracker)
{
  return g_queue_pop_head (&tracker->warnings);
}

guint
fid_pose_tracker_count_lone (const FidPoseTracker *tracker)
{
  return fid_lone_targets_size (tracker->lone_targets);
}

/* Counts a frame with or without a fault; TRUE when it is time to tell. */
static gboolean
has_lasted (guint8 *run, gboolean faulty)
{
  if (*run == TOLD)
    return FALSE;

  *run = faulty ? *run + 1 : 0;
  if (*run < LASTING)
    return FALSE;
  *run = TOLD;
  return TRUE;
}

static void
watch_rejections (FidPoseTracker *tracker, BoardTarget *target)
{
  const FidBoard *board = target->board;

  for (guint i = 0; i < tracker->members->len; i++) {
    const FidMarker *marker = tracker->members->pdata[i];
    gsize place = fid_board_find (board, marker->id) -
        &g_array_index (board->markers, FidBoardMarker, 0);

    if (has_lasted (&target->rejections[place], marker->rejected))
      g_queue_push_tail (&tracker->warnings,
          g_strdup_printf ("Marker %d is not where the board \"%s\" has it, "
                           "and is left out of its pose",
              marker->id, board->name));
  }
}

static void
watch_flatness (FidPoseTracker *tracker, BoardTarget *target)
{
  if (target->told_not_flat || fid_pose_solver_was_flat (tracker->solver))
    return;

  target->told_not_flat = TRUE;
  g_queue_push_tail (&tracker->warnings,
      g_strdup_printf ("The method algebraic needs a plane, so auto is used "
                       "while the markers of \"%s\" in view do not lie in one",
          target->board->name));
}

static void
watch_strangers (FidPoseTracker *tracker, BoardTarget *target,
    const GArray *markers)
{
  const FidBoard *board = target->board;

  for (guint i = 0; i < markers->len && target->strangers != TOLD; i++) {
    const FidMarker *marker = &g_array_index (markers, FidMarker, i);

    if (*marker->target || !fid_board_find (board, marker->id))
      continue;
    if (has_lasted (&target->strangers, TRUE))
      g_queue_push_tail (&tracker->warnings,
          g_strdup_printf ("The board \"%s\" is of the dictionary %s, but the "
                           "markers in view that have its ids are of %s",
              board->name, board->dictionary, marker->dictionary));
    return;
  }
}

static void
reject_all (FidPoseTracker *tracker, const FidTargetFit *fit)
{
  GArray *corners = tracker->frame.chessboard_corners;

  for (guint i = 0; i < fit->n_markers; i++)
    fit->markers[i]->rejected = TRUE;
  for (guint i = 0; corners && i < corners->len; i++) {
    FidChessboardCorner *corner =
        &g_array_index (corners, FidChessboardCorner, i);

    corner->rejected |= g_str_equal (corner->target, fit->markers[0]->target);
  }
}

/* In this and the next, @board is NULL for a lone marker. */
static gboolean
is_valid (FidPoseTracker *tracker, BoardTarget *board, const FidTargetFit *fit)
{
  FidMisfit misfit = fid_misfit_measure (fit);

  FID_DEBUG ("target %s fits to %.2f px, where %.2f are expected",
      fit->markers[0]->target, misfit.error, misfit.expected);
  return fid_diagnosis_check_lens (&tracker->lens_diagnosis, fit, &misfit,
             &tracker->warnings) &&
      fid_diagnosis_check (board ? &board->diagnosis : &tracker->lone_diagnosis,
          fit, &misfit, board ? board->layout : NULL, &tracker->warnings);
}

static gboolean
solve (FidPoseTracker *tracker, const FidTrackerSettings *settings,
    BoardTarget *board, FidMarker *const *markers, guint n_markers,
    FidPoseMemory *memory, GArray *poses)
{
  FidTargetFit fit = { tracker->frame.camera, settings->calibrated, markers,
    n_markers };
  FidPoseMemory before = *memory;
  FidPose pose;

  if (!fid_pose_solve (tracker->solver, &settings->pose, &tracker->frame,
          markers, n_markers, memory, &pose)) {
    FidMisfit none = { FID_FIT_WRONG, .n_rejected = n_markers };

    if (board && n_markers > 1)
      fid_diagnosis_check (&board->diagnosis, &fit, &none, board->layout,
          &tracker->warnings);
    return FALSE;
  }

  fit.pose = fid_pose_solver_get_best_fit (tracker->solver);
  if (!is_valid (tracker, board, &fit)) {
    *memory = before;
    reject_all (tracker, &fit);
    return FALSE;
  }

  memcpy (pose.target, markers[0]->target, sizeof (pose.target));
  g_array_append_val (poses, pose);
  return TRUE;
}

static void
claim_corners (const BoardTarget *target, GArray *corners)
{
  const FidBoard *board = target->layout;

  for (guint i = 0; corners && i < corners->len; i++) {
    FidChessboardCorner *corner =
        &g_array_index (corners, FidChessboardCorner, i);
    const FidBoardMarker *marker = fid_board_find (board, corner->marker);
    gint column, row;

    if (!marker || corner->corner >= 4 ||
        !fid_dictionaries_agree (board->dictionary, corner->dictionary) ||
        !fid_charuco_find_corner (&board->charuco,
            marker->corners[corner->corner], &column, &row))
      continue;
    memcpy (corner->target, board->name, sizeof (corner->target));
    corner->model = fid_charuco_corner (&board->charuco, column, row);
    corner->rejected = TRUE;
  }
}

static void
process_board (FidPoseTracker *tracker, const FidTrackerSettings *settings,
    BoardTarget *target, GArray *markers, GArray *poses)
{
  const FidBoard *layout = fid_board_recognize_layout (target->board,
      (const FidMarker *) markers->data, markers->len);
  gdouble scale = target->board->unscaled
      ? settings->marker_size / FID_DEFAULT_MARKER_SIZE
      : 1;
  GPtrArray *members = tracker->members;

  if (layout)
    target->layout = layout;

  g_ptr_array_set_size (members, 0);
  for (guint i = 0; i < markers->len; i++) {
    FidMarker *marker = &g_array_index (markers, FidMarker, i);
    const FidBoardMarker *known = fid_board_match (target->layout, marker);

    if (!known || *marker->target)
      continue;
    memcpy (marker->target, target->board->name, sizeof (marker->target));
    for (gint j = 0; j < 4; j++)
      marker->model[j] = fid_vec3_scale (known->corners[j], scale);
    g_ptr_array_add (members, marker);
  }
  if (members->len == 0)
    return;

  target->strangers = TOLD;
  if (target->layout->charuco.columns > 0)
    claim_corners (target, tracker->frame.chessboard_corners);
  if (!solve (tracker, settings, target, (FidMarker **) members->pdata,
          members->len, &target->memory, poses))
    return;

  watch_rejections (tracker, target);
  if (settings->pose.method == FID_METHOD_ALGEBRAIC)
    watch_flatness (tracker, target);
}

static void
process_lone (FidPoseTracker *tracker, const FidTrackerSettings *settings,
    GArray *markers, GArray *poses)
{
  GPtrArray *members = tracker->members;

  g_ptr_array_set_size (members, 0);
  for (guint i = 0; i < markers->len; i++)
    if (!*g_array_index (markers, FidMarker, i).target)
      g_ptr_array_add (members, &g_array_index (markers, FidMarker, i));

  g_ptr_array_set_size (tracker->matches, members->len);
  fid_lone_targets_update (tracker->lone_targets, &tracker->frame,
      (FidMarker **) members->pdata, members->len,
      (FidLoneTarget **) tracker->matches->pdata);

  for (guint i = 0; i < members->len; i++) {
    FidMarker *marker = members->pdata[i];
    FidLoneTarget *target = tracker->matches->pdata[i];

    memcpy (marker->target, target->name, sizeof (marker->target));
    fid_square_corners (
        fid_sizes_lookup (settings->sizes, marker->id, settings->marker_size),
        marker->model);
    solve (tracker, settings, NULL, &marker, 1, &target->memory, poses);
  }
}

void
fid_pose_tracker_process (FidPoseTracker *tracker,
    const FidTrackerSettings *settings, const FidCamera *camera, gdouble time,
    GArray *markers, GArray *corners, GArray *poses)
{
  if (time != tracker->frame.time)
    tracker->frame.number++;
  tracker->frame.time = time;
  tracker->frame.camera = camera;
  tracker->frame.chessboard_corners = corners;

  /* Another solver upstream may have claimed them. */
  for (guint i = 0; i < markers->len; i++)
    g_array_index (markers, FidMarker, i).target[0] = '\0';
  for (guint i = 0; corners && i < corners->len; i++)
    g_array_index (corners, FidChessboardCorner, i).target[0] = '\0';

  for (guint i = 0; i < tracker->boards->len; i++)
    process_board (tracker, settings, &tracker->board_targets[i], markers,
        poses);
  for (guint i = 0; i < tracker->boards->len; i++)
    watch_strangers (tracker, &tracker->board_targets[i], markers);
  process_lone (tracker, settings, markers, poses);
}

void
fid_pose_tracker_finish (FidPoseTracker *tracker)
{
  for (guint i = 0; i < tracker->boards->len; i++)
    fid_diagnosis_finish (&tracker->board_targets[i].diagnosis,
        tracker->board_targets[i].board, &tracker->warnings);
  fid_diagnosis_finish (&tracker->lone_diagnosis, NULL, &tracker->warnings);
}
