#include "core/fit/checked_fit.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/fit/diagnostics.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/kernels/fresh_memory.hpp"

namespace mcsim {
namespace {

void require_residual_dof(const Annihilator& annihilator, Index focus_columns) {
  if (annihilator.rows() > annihilator.rank() + focus_columns) return;
  throw InputError(
      fmt::format("no residual degrees of freedom: {} rows, controls of rank {} and {} focus "
                  "regressor(s); use fewer controls or more rows",
                  annihilator.rows(), annihilator.rank(), focus_columns));
}

[[noreturn]] void refuse_focus(const FocusRole& role, Index number, const FitBatch::Draw& draw,
                               Index place) {
  const bool may_be_rounding =
      draw.regressors->triangle(place, place) > 0 && is_far_from_zero(draw.focus.col(place));
  throw InputError(fmt::format(
      "the focus regressor {} is explained entirely by the controls{}{}, so its coefficient is not "
      "identified; remove the control or fixed effect that absorbs it, or choose another focus{}",
      role.name.empty() ? fmt::format("in column {}", number + 1) : "'" + role.name + "'",
      place > 0 ? " and the focus regressors before it" : "",
      role.explained_in_single_precision ? ", to the seven digits that a float holds" : "",
      may_be_rounding ? ". Its values lie far from zero, so it may just be lost to rounding: "
                        "centre a variable before taking its powers or products, as in I((year - "
                        "2000)^2), or use poly() without 'raw'"
                      : ""));
}

/// For a focus that would be identified if it were exogenous.
[[noreturn]] void refuse_instruments(const InstrumentSpace& space, Index endogenous) {
  if (space.rank() < endogenous) {
    throw InputError(fmt::format(
        "there are fewer instruments than endogenous columns: {} left after the controls, for {}; "
        "add instruments, or remove the controls or fixed effects that explain them",
        space.rank() == 0   ? "none is"
        : space.rank() == 1 ? "1 is"
                            : count_text(space.rank()) + " are",
        endogenous));
  }
  if (space.residual_dof() == 0) {
    throw InputError(fmt::format(
        "the controls and the {} instruments explain all {} rows, so there is no first stage; use "
        "fewer instruments, or more rows",
        space.rank(), space.n().rows()));
  }
  throw InputError(fmt::format(
      "the instruments predict nothing of {}, so the coefficients are not identified; use other "
      "instruments",
      endogenous == 1 ? "the endogenous column" : "some combination of the endogenous columns"));
}

/// The places among `kept` of the exogenous columns.
std::vector<Index> exogenous_among(const std::vector<Index>& kept, const Instruments& instruments) {
  std::vector<Index> places;
  for (Index place = 0; place < std::ssize(kept); ++place) {
    if (contains(instruments.exogenous, kept[place])) places.push_back(place);
  }
  if (places.size() < kept.size()) return places;
  throw InputError(
      "the exogenous regressors explain the endogenous ones entirely, so nothing is left to "
      "instrument; remove the control or fixed effect that absorbs them");
}

Sample response_of(const SampleView& sample, const std::vector<Index>& focus_columns) {
  Sample response;
  resize_to_fill(response.outcome, sample.outcome.size());
  response.outcome = sample.outcome;
  resize_to_fill(response.focus, sample.focus.rows(), std::ssize(focus_columns));
  response.focus = sample.focus(Eigen::seqN(0, sample.focus.rows()), focus_columns);
  return response;
}

}  // namespace

CheckedFit checked_fit(const SampleView& sample, FitSetup setup) {
  validate_sample(sample);
  std::vector<FocusRole>& roles = setup.roles;
  const bool has_names = !roles.empty();
  roles.resize(sample.focus.cols());
  const auto batch = std::make_shared<FitBatch>();
  batch->keep_sample(setup.keeps_sample);
  batch->set_iteration(setup.iteration);
  batch->set_controls(sample.controls, sample.outcome.size(), sample.sampling, setup.other_clusters,
                      sample.instruments);
  if (batch->clustering().count() == 1) {
    throw InputError(
        "all rows in use lie in one cluster, and a variance needs at least two; cluster on "
        "something finer, or not at all");
  }
  const Index needed =
      std::count_if(roles.begin(), roles.end(), [](auto& r) { return !r.may_drop; });
  require_residual_dof(batch->annihilator(), std::max<Index>(needed, 1));

  std::vector<Index> kept(roles.size());
  std::iota(kept.begin(), kept.end(), 0);
  Names dropped;
  while (true) {
    Sample response = response_of(sample, kept);
    batch->take_response(0, response);
    if (sample.instruments != nullptr)
      batch->set_exogenous(exogenous_among(kept, *sample.instruments));
    batch->solve();
    const FitBatch::Draw& draw = batch->draw(0);
    if (const auto& space = draw.instrument_space; space && draw.regressors->explained_column)
      refuse_instruments(*space, std::ssize(kept) - space->exogenous().cols());
    const auto exact = kept.begin() + draw.regressors->explained_column.value_or(std::ssize(kept));
    const auto redundant = std::find_if(
        kept.begin(), exact, [&](Index j) { return roles[j].explained_in_single_precision; });
    if (redundant == kept.end()) break;
    const FocusRole& role = roles[*redundant];
    if (!role.may_drop || kept.size() == 1) {
      refuse_focus(role, *redundant, draw, redundant - kept.begin());
    }
    dropped.push_back(role.name);
    kept.erase(redundant);
  }
  require_residual_dof(batch->annihilator(), std::ssize(kept));
  Names names;
  for (const Index j : kept) names.push_back(roles[j].name);
  batch->set_labels(has_names ? names : Names(), std::move(setup.cluster_labels));
  const Fit fit = batch->fit(0);
  if (setup.focus_holds_factors)
    batch->count_factors_in_focus([&](const Eigen::VectorXd& x) { return is_spanned(fit, x); });
  return {fit, names, dropped};
}

}  // namespace mcsim
