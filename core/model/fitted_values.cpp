#include "core/model/fitted_values.hpp"

#include "core/projection/annihilator.hpp"

namespace mcsim {

void write_residuals_and_fitted(const FittedModel& model, double* residuals, double* fitted) {
  const GroupedProjection& rows = Context(model.fit).annihilator().factor();
  const Eigen::ArrayXd& y = model.fit.outcome();
  const Eigen::ArrayXd& u = model.fit.residuals();
  if (u.size() < model.data.rows) {
    for (double* values : {residuals, fitted}) std::fill_n(values, model.data.rows, std::nan(""));
  }
  for (Index i = 0; i < u.size(); ++i) {
    residuals[model.row_of_data(i)] = u[i] / rows.root(i);
    fitted[model.row_of_data(i)] = (y[i] - u[i]) / rows.root(i);
  }
}

}  // namespace mcsim
