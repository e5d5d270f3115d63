#include <iostream>
#include <mcsim/fit.hpp>

int main() try {
  std::vector<int> state(400);
  for (int i = 0; i < 400; ++i) state[i] = i / 20;
  const Eigen::ArrayXd population = 2 + Eigen::ArrayXd::Random(400);
  const Eigen::MatrixXd x = Eigen::MatrixXd::Random(400, 1);
  const Eigen::VectorXd y = 0.5 * x + Eigen::VectorXd::Random(400);
  const mcsim::Controls controls{state, {}, Eigen::MatrixXd::Random(400, 3)};

  const mcsim::Fit fit(y, x, controls, {.weights = population, .clusters = {state}});
  for (const char* name : {"CR2", "LCOCc", "WCR-S"}) {
    const mcsim::Inference result = fit.infer(name, {.alpha = 0.05});
    if (const auto& interval = result.intervals[0]) {
      std::cout << name << ": [" << interval->low << ", " << interval->high << "]\n";
    } else {
      std::cout << name << " is " << result.status << ": " << result.reason << '\n';
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
