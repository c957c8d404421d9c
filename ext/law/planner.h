/* What the parts of yule_plan_of() share while they turn a topology into a plan. */
#ifndef YULE_LAW_PLANNER_H
#define YULE_LAW_PLANNER_H

#include "law/ladder.h"
#include "law/subsets.h"

typedef struct yule_planner {
    yule_plan plan;
    yule_ladder ladder;
    int32_t *states; /* of the shapes that are done */
} yule_planner;

/* Add states for a polytomy from a fixed sample of its resolutions, the last for the whole of it.
 * The sample grows until it has used up `budget`, which is then set to what it did use.
 * `influence` is the polytomy's share of the clade's tips, and `error` what it may add to the
 * error of a distribution function. */
bool yule_plan_pooled(yule_env *env, yule_planner *planner, const yule_shape *shape,
                      double influence, yule_subset_cost *budget, double *error);

#endif
