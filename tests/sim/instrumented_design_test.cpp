// A compiled design that has instruments.

#include <boost/random/normal_distribution.hpp>

#include "tests/sim/runs.hpp"

namespace mcsim::test {
namespace {

/// x = z + v and y = x + v + e, beside a constant.
class OneInstrument : public Design {
 public:
  Shape shape() override {
    return {.rows = kRows, .truth = {1}, .groups = 1, .has_instruments = true};
  }
  void draw_controls(Stream& /*stream*/, Controls& controls) override {
    controls.groups.assign(kRows, 0);
  }
  void draw_instruments(Stream& stream, Instruments& instruments) override {
    for (double& value : z_) value = normal_(stream);
    instruments.columns.dense = z_;
  }
  void draw_response(Stream& stream, Eigen::MatrixXd& x, Eigen::ArrayXd& y) override {
    for (Index i = 0; i < kRows; ++i) {
      const double v = normal_(stream);
      x(i, 0) = z_[i] + v;
      y[i] = x(i, 0) + v + normal_(stream);
    }
  }

 private:
  static constexpr Index kRows = 200;
  Eigen::VectorXd z_ = Eigen::VectorXd(kRows);
  boost::random::normal_distribution<> normal_;
};

}  // namespace

TEST_CASE("a compiled design may draw instruments", "[.][registered]") {
  register_design({"one_instrument", "x is endogenous.", {}, [](const Parameters& /*values*/) {
                     return std::make_unique<OneInstrument>();
                   }});
  const std::string config = R"({"design": {"type": "one_instrument"}, "replications": 400,
                                 "estimators": ["OLS", "2SLS", "AR"]})";
  const Summary summary = run_config(config, 2);
  CHECK(summary.at(0, 0, 0).median_bias.value == Approx(0.5).margin(0.03));
  CHECK(summary.at(0, 0, 1).median_bias.value == Approx(0).margin(0.03));
  CHECK(summary.at(0, 0, 2).rejection_rate.value == Approx(0.05).margin(0.045));
  const Study study = study_of(config);
  CHECK_THAT(study.cells[0].make_sampler()->draw_data_set(study.cells[0].streams(0)).formula,
             has_text("| x ~ z1"));
}

}  // namespace mcsim::test
