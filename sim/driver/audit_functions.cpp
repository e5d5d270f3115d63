#include "sim/driver/audit_functions.hpp"

#include <regex>

#include "core/fit/diagnostics.hpp"
#include "sim/designs/placebo.hpp"
#include "sim/driver/function_calls.hpp"
#include "sim/driver/plan_functions.hpp"

namespace mcsim {
namespace {

/// The column behind the outcome. Of all expressions, only a logarithm can be undone.
struct OutcomeColumn {
  explicit OutcomeColumn(const std::string& outcome) : name(outcome) {
    std::smatch parts;
    is_logged = std::regex_match(outcome, parts, std::regex(R"((?:np\.|numpy\.)?log\((.*)\))"));
    if (is_logged) name = parts[1];
    std::erase(name, '`');
  }

  std::string name;
  bool is_logged;
};

Eigen::ArrayXd as_numbers(const std::vector<Index>& rows) {
  return Eigen::ArrayX<Index>::Map(rows.data(), std::ssize(rows)).cast<double>();
}

/// In the rows used.
Eigen::ArrayXd offset_of(const FittedModel& model, const ModelSource& source) {
  const auto* fitted = std::get_if<MatrixModel>(&source.data);
  if (fitted == nullptr || fitted->offset.size() == 0)
    return Eigen::ArrayXd::Zero(model.fit.rows());
  return model.kept_rows.empty() ? fitted->offset : fitted->offset(model.kept_rows).eval();
}

}  // namespace

void add_changes(const FittedModel& model, const ModelSource& source, Study& study) {
  const OutcomeColumn column(model.outcome);
  const auto in_data = [offset = offset_of(model, source), column](const Eigen::ArrayXd& outcome) {
    const Eigen::ArrayXd whole = outcome + offset;
    return as_bytes(column.is_logged ? whole.exp().eval() : whole);
  };
  Json audited{{"outcome", column.name}, {"expression", model.outcome}};
  if (!model.kept_rows.empty()) audited["rows"] = as_bytes(as_numbers(model.kept_rows));
  if (model.assignment) audited["assigned"] = model.assignment->names().of.text;
  const Eigen::ArrayXd roots = roots_of_weights(model.fit);
  const Eigen::ArrayXd effect = Context(model.fit).focus() * model.fit.estimate();
  for (CellPlan& cell : study.cells) {
    cell.coefficients = model.focus;
    cell.sample_bytes =
        static_cast<double>(sizeof(double) * model.fit.rows() * (1 + model.data.columns.size()));
    cell.for_functions = {{"parameters", Json::object()}, {"audited", audited}};
    cell.changes = [=, assignment = model.assignment, is_placebo = !cell.shared_regressors](
                       Sampler& sampler, const Streams& streams, bool at_zero) -> Json {
      Sample sample;
      sampler.draw_response(streams.response, roots.size(), 0, sample);
      if (!is_placebo) {
        if (at_zero) sample.outcome -= effect;
        return {{"outcome", in_data(sample.outcome / roots)}};
      }
      return {{"outcome", in_data(sample.outcome)},
              {"donors", as_bytes(as_numbers(placebo_donors(*assignment, streams.response)))}};
    };
  }
}

void settle_audited_forms(Study& study, const Monitor& monitor) {
  settle_forms(study, monitor);
  // Such a method cannot know the fit's estimates, which are the truth here.
  for (std::size_t m = 0; m < study.forms.size(); ++m) {
    if (!study.forms[m].has_p() || study.functions.methods[m].takes_truth) continue;
    for (CellPlan& cell : study.cells) cell.testing_zero.push_back(m);
  }
}

}  // namespace mcsim
