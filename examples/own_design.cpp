// A program with a design and an estimator of its own, and mcsim's whole command line.

#include <boost/random/normal_distribution.hpp>
#include <mcsim/program.hpp>

namespace {

/// y = x + e, with q normal controls.
class NormalControls : public mcsim::Design {
 public:
  explicit NormalControls(const mcsim::Parameters& parameters)
      : n_(static_cast<mcsim::Index>(parameters.at("n"))),
        q_(static_cast<mcsim::Index>(parameters.at("q"))) {}

  mcsim::Shape shape() override { return {.rows = n_, .truth = {1}, .dense_columns = q_}; }

  void draw_controls(mcsim::Stream& stream, mcsim::Controls& controls) override {
    controls.dense.resize(n_, q_);
    for (double& value : controls.dense.reshaped()) value = normal_(stream);
  }

  void draw_response(mcsim::Stream& stream, Eigen::MatrixXd& x, Eigen::ArrayXd& y) override {
    for (mcsim::Index i = 0; i < n_; ++i) {
      x(i, 0) = normal_(stream);
      y[i] = x(i, 0) + normal_(stream);
    }
  }

 private:
  mcsim::Index n_;
  mcsim::Index q_;
  boost::random::normal_distribution<double> normal_;
};

/// Halfway between HC2 and HC3.
mcsim::Variance halfway(const mcsim::Fit& fit) {
  return fit.sandwich(fit.residuals().square() * fit.inverse_m().pow(1.5));
}

}  // namespace

int main(int argc, char** argv) {
  mcsim::register_design(
      {"normal_controls",
       "y = x + e, with q normal controls.",
       // A parameter's name, meaning, default, least and greatest value, and whether it is whole.
       {{"n", "rows", 100, 3, 1e4, true}, {"q", "controls", 20, 1, 1e4, true}},
       [](const mcsim::Parameters& values) { return std::make_unique<NormalControls>(values); }});
  mcsim::register_estimator({"HC2.5", "halfway between HC2 and HC3", halfway});
  return mcsim::run_program(argc, argv);
}
