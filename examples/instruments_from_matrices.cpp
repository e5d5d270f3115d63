#include <iostream>
#include <mcsim/fit.hpp>

int main() try {
  std::vector<int> court(600);
  std::vector<int> judge(600);
  const Eigen::VectorXd confounder = Eigen::VectorXd::Random(600);
  Eigen::MatrixXd x = confounder;
  for (int i = 0; i < 600; ++i) {
    court[i] = i / 20;
    judge[i] = i / 10;
    x(i, 0) += 0.5 * (judge[i] % 2);
  }
  const Eigen::VectorXd y = x + confounder + Eigen::VectorXd::Random(600);

  const mcsim::Controls courts{court, {}, {}};
  const mcsim::Instruments judges{.columns = {judge, {}, {}}};
  const mcsim::Fit fit(y, x, courts, mcsim::Sampling{}, judges);
  const mcsim::Inference ujive = fit.infer("UJIVE");
  std::cout << "First-stage F: " << fit.first_stage().f[0] << "\n2SLS: " << fit.estimate() << '\n';
  if (ujive.variance.defined()) std::cout << "UJIVE: " << ujive.estimate << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
