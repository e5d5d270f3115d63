#include "sim/designs/draw_order.hpp"

#include <fmt/format.h>

namespace mcsim {

DrawOrder::DrawOrder(const Variables& variables, const ModelBuilder& drawn_for,
                     const ModelBuilder& model) {
  const std::vector<Variable>& all = variables.all();
  std::set<std::size_t> behind_controls;
  if (variables.rows_vary()) behind_controls.insert(Variables::kFile);
  for (const std::string& column : drawn_for.control_variables()) {
    const auto& sources = all[variables.owner(column)].sources;
    behind_controls.insert(sources.begin(), sources.end());
  }
  for (std::size_t v = 1; v < all.size(); ++v) {
    (!all[v].random ? constants : behind_controls.contains(v) ? controls : response).push_back(v);
  }
  for (const std::string& column : model.control_variables()) {
    if (!contains(response, variables.owner(column))) continue;
    controls_need_response = true;
    obstacle_to_reuse = fmt::format(
        "'{}' is a control only in some cases, which must see the same data as the others (unless "
        "it is a control in the design's own formula too)",
        column);
  }
  // They decide no stream, so that naming them leaves the data as they are.
  for (const std::string& column : model.sampling_variables()) {
    if (!contains(response, variables.owner(column))) continue;
    controls_need_response = true;
    obstacle_to_reuse = fmt::format(
        "'{}' gives the clusters or the weights, and is drawn anew with the outcome (unless it is "
        "fixed)",
        column);
  }
  if (model.formula().subset) {
    controls_need_response = true;
    obstacle_to_reuse = "the subset picks its rows from each whole sample";
  }
  for (const std::string& column : model.response_variables()) {
    const std::size_t owner = variables.owner(column);
    if (!contains(controls, owner)) continue;
    obstacle_to_reuse =
        all[owner].name.empty()
            ? fmt::format(
                  "'{}', which is part of the focus or the outcome, is resampled together with "
                  "them",
                  column)
            : fmt::format("the controls depend on '{}', which is part of the focus or the outcome",
                          column);
  }
}

}  // namespace mcsim
