/* A view's pose, from the markers that are on the map so far. */
#pragma once

#include "lib/map/mapper.h"

G_BEGIN_DECLS

/* The two planar solutions for the marker's pose in the camera's frame. FALSE
 * if its corners are not those of a square. */
gboolean fid_mapper_solve_marker (const FidMapper *mapper,
    const FidMapperObservation *observation, FidRigid poses[2]);

/* Whether so many markers agree on the pose that no other is worth trying. */
gboolean fid_mapper_view_is_settled (const FidMapperView *view);

/* The robust cost of the view's placed markers, if it had @pose. It is in units
 * of the noise's variance. */
gdouble fid_mapper_score (const FidMapper *mapper, const FidMapperView *view,
    const FidRigid *pose);

/* The least such cost among the closed-form poses, without any fit. */
gdouble fid_mapper_score_roughly (const FidMapper *mapper,
    const FidMapperView *view);

/* Gives @view the best pose, and classifies its observations. */
void fid_mapper_localise (FidMapper *mapper, FidMapperView *view);

/* The same for all views, after the map has changed; it updates the noise. */
void fid_mapper_localise_all (FidMapper *mapper);

G_END_DECLS
