#include "sim/driver/audit_functions.hpp"

#include "core/fit/diagnostics.hpp"
#include "sim/designs/placebo.hpp"
#include "sim/driver/function_calls.hpp"
#include "sim/driver/plan_functions.hpp"

namespace mcsim {
namespace {

/// The data's column behind one that an audit draws. Of all expressions, only a logarithm can be
/// undone.
struct DrawnColumn {
  explicit DrawnColumn(const std::string& text) : expression(text), name(text) {
    for (const std::string_view start : {"log(", "np.log(", "numpy.log("}) {
      if (!text.starts_with(start) || !text.ends_with(')')) continue;
      is_logged = true;
      name = text.substr(start.size(), text.size() - start.size() - 1);
    }
    std::erase(name, '`');
  }

  [[nodiscard]] Json in_data(const Eigen::ArrayXd& values) const {
    return as_bytes(is_logged ? values.exp().eval() : values);
  }

  std::string expression;
  std::string name;
  bool is_logged = false;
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

/// fixest calls the column of an endogenous term x "fit_x".
std::string term_of_column(const std::string& name, const ModelSource& source) {
  if (const auto* model = std::get_if<MatrixModel>(&source.data)) {
    for (const MatrixModel::Term& term : model->terms) {
      if (term.columns.size() == 1 && model->names[term.columns[0]] == name) return term.name;
    }
  }
  return name;
}

void add_changes(const FittedModel& model, const ModelSource& source, Study& study) {
  std::vector<DrawnColumn> columns{DrawnColumn(model.outcome)};
  for (const std::string& name : model.endogenous)
    columns.emplace_back(term_of_column(name, source));
  Json audited;
  for (const DrawnColumn& column : columns)
    audited["drawn"].push_back({{"name", column.name}, {"expression", column.expression}});
  if (!model.kept_rows.empty()) audited["rows"] = as_bytes(as_numbers(model.kept_rows));
  if (model.assignment) audited["assigned"] = model.assignment->names().of.text;
  const Eigen::ArrayXd roots = roots_of_weights(model.fit);
  const Eigen::ArrayXd offset = offset_of(model, source);
  for (CellPlan& cell : study.cells) {
    cell.coefficients = model.focus;
    cell.sample_bytes =
        static_cast<double>(sizeof(double) * model.fit.rows() * (1 + model.data.columns.size()));
    cell.for_functions = {{"parameters", Json::object()}, {"audited", audited}};
    cell.changes = [=, fit = model.fit, assignment = model.assignment,
                    is_placebo = !cell.shared_regressors](Sampler& sampler, const Streams& streams,
                                                          bool at_zero) -> Json {
      const Context context(fit);
      const bool draws_focus = fit.has_instruments();
      Sample sample;
      sampler.draw_response(streams.response, roots.size(), draws_focus ? fit.estimate().size() : 0,
                            sample);
      if (is_placebo) {
        return {{"drawn", Json::array({columns[0].in_data(sample.outcome + offset)})},
                {"donors", as_bytes(as_numbers(placebo_donors(*assignment, streams.response)))}};
      }
      if (at_zero)
        sample.outcome -= ((draws_focus ? sample.focus : context.focus()) * fit.estimate()).array();
      Json drawn = Json::array({columns[0].in_data(sample.outcome / roots + offset)});
      for (const Index j : draws_focus ? context.endogenous() : std::vector<Index>())
        drawn.push_back(columns[drawn.size()].in_data(sample.focus.col(j).array() / roots));
      return {{"drawn", std::move(drawn)}};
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
