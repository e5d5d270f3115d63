#pragma once

// The first calls of a user's functions, which tell what they give.

#include "sim/driver/plan.hpp"

namespace mcsim {

/// A function that fails in so many draws from the first on stops the run.
inline constexpr Count kFirstDraws = 20;

/// Gives a generated design a sample as its data, and the cell the columns to ask for. It is the
/// first that can be had from the replication `next` on, which is moved past those that were tried.
/// Unless `fits`, the formula serves only to name the true values.
void take_first_sample(const OwnFunctions& functions, bool fits, Count& next,
                       CustomDefinition& custom, Parameters& parameters, CellPlan& cell);

/// Finds what each of the study's own methods gives, and so what is stored of it. Throws InputError
/// if one has the wrong shape, or fails in all of the first draws of every cell.
void settle_forms(Study& study, const Monitor& monitor);

}  // namespace mcsim
