#include <cmath>
#include <iostream>
#include <mcsim/fit.hpp>

int main() try {
  Eigen::MatrixXd controls = Eigen::MatrixXd::Random(400, 200);
  controls.col(0).setOnes();  // No intercept is added for you.
  const Eigen::MatrixXd x = Eigen::MatrixXd::Random(400, 1);
  const Eigen::VectorXd y = 0.5 * x + Eigen::VectorXd::Random(400);

  const mcsim::Fit fit(y, x, controls);
  const mcsim::Variance hca = fit.variance("HCA");
  if (!hca.defined() || hca.negative()) return 1;
  std::cout << "estimate " << fit.estimate()[0] << ", HCA standard error "
            << std::sqrt(hca.covariance(0, 0)) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
