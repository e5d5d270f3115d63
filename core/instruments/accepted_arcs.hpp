#pragma once

// The directions v = (-sin a, cos a) whose Wald statistic g(v)'S(v, v)^-1 g(v) is at most some c.
// They are found without a grid, from two proofs.
//
// - A single moment's statistic is at most the Wald statistic. So the arc on which it exceeds c,
//   whose ends solve a quadratic, is rejected. Stepping to its end is Newton's method.
// - A direction is accepted if K(v, v) = c S(v, v) - g(v) g(v)' has no negative eigenvalue. Between
//   two such directions a and b, that matrix is a weighted mean of K(a, a), K(a, b) and K(b, b). So
//   the whole arc is accepted if K(a, b) has none either.
//
// An arc that neither proof covers is halved.

#include "core/instruments/instrument_moments.hpp"

namespace mcsim {

using Arcs = std::vector<std::pair<double, double>>;

/// By their angles from -pi/2 to pi/2, in order. Nothing if a solution failed.
std::optional<Arcs> accepted_arcs(const InstrumentMoments& moments, double critical);

}  // namespace mcsim
