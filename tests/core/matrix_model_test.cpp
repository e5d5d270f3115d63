// Models that another program has fitted.

#include <Eigen/QR>

#include "core/cancellation.hpp"
#include "core/estimators/method_text.hpp"
#include "core/estimators/registry.hpp"
#include "core/model/model_covariance.hpp"
#include "core/model/refit.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

template <class Values>
std::span<const double> span_of(const Values& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

Eigen::ArrayXd cycling_labels(Index rows, int levels, int run = 1) {
  Eigen::ArrayXd labels(rows);
  for (int i = 0; i < rows; ++i) labels[i] = i / run % levels;
  return labels;
}

Eigen::MatrixXd dummies_of_labels(const Eigen::ArrayXd& labels) {
  Eigen::MatrixXd dummies =
      Eigen::MatrixXd::Zero(labels.size(), std::lround(labels.maxCoeff()) + 1);
  for (Index i = 0; i < labels.size(); ++i) dummies(i, std::lround(labels[i])) = 1;
  return dummies;
}

/// Least squares on the columns `x` and on what is `absorbed`, with 20 groups as a variable.
struct ForeignFit {
  ForeignFit(Eigen::MatrixXd columns, const Names& names, Random& random,
             const Eigen::MatrixXd& absorbed = {}, const Eigen::ArrayXd& weights = {})
      : x(std::move(columns)) {
    Eigen::MatrixXd all(x.rows(), x.cols() + absorbed.cols());
    all.leftCols(x.cols()) = x;
    if (absorbed.size() > 0) all.rightCols(absorbed.cols()) = absorbed;
    y = random.normals(x.rows(), 1);
    Eigen::VectorXd roots = Eigen::VectorXd::Ones(x.rows());
    if (weights.size() > 0) roots = weights.sqrt();
    const Eigen::VectorXd b =
        (roots.asDiagonal() * all).completeOrthogonalDecomposition().solve(roots.cwiseProduct(y));
    residuals = y - all * b;
    model = {span_of(x), names, span_of(y), b.head(x.cols()), span_of(residuals), weights};
    effect_sums = all.rightCols(absorbed.cols()) * b.tail(absorbed.cols());
    model.variables = Table(x.rows());
    model.variables.add({"group", cycling_labels(x.rows(), 20)});
  }

  /// x, a constant and three more columns, on 60 rows.
  static ForeignFit plain(int seed) {
    Random random(seed);
    Eigen::MatrixXd columns = random.normals(60, 5);
    columns.col(1).setOnes();
    return {std::move(columns), {"x", "one", "a", "b", "c"}, random};
  }

  Eigen::MatrixXd x;
  Eigen::VectorXd y;
  Eigen::ArrayXd residuals;
  Eigen::VectorXd effect_sums;
  MatrixModel model;
};

/// x, a constant, and a dummy for each group but the first.
ForeignFit with_group_dummies(int groups, Random& random) {
  const Eigen::ArrayXd labels = cycling_labels(Index{3} * groups, groups);
  Eigen::MatrixXd columns(labels.size(), groups + 1);
  columns << random.normals(labels.size(), 1), dummies_of_labels(labels);
  columns.col(1).setOnes();
  Names names{"x", "const"};
  MatrixModel::Term factor{"g", {}, {"g"}};
  for (Index j = 2; j < columns.cols(); ++j) {
    names.push_back("g" + std::to_string(j));
    factor.columns.push_back(j);
  }
  ForeignFit foreign(std::move(columns), names, random);
  foreign.model.terms = {{"x", {0}}, factor};
  return foreign;
}

}  // namespace

TEST_CASE("an estimator asks for a focus just if the choice changes it", "[estimators]") {
  const Names clusters = GENERATE(Names(), Names{"group"});
  const ForeignFit foreign = ForeignFit::plain(GENERATE(1, 2, 3));
  for (const ChosenMethod& chosen : all_methods(!clusters.empty())) {
    if (!chosen.method.fields.variance) continue;
    CAPTURE(chosen.name);
    const auto variance_with = [&](const Names& focus) {
      return covariance_of(foreign.model, chosen, focus, clusters)
          .results[0]
          .variance.covariance(0, 0);
    };
    const Approx alone = Approx(variance_with({"x"})).epsilon(1e-9);
    if (chosen.method.needs.controls) {
      CHECK(variance_with({"a", "x"}) != alone);
      CHECK_THAT(refusal([&] { variance_with({}); }), has_text("in 'focus'"));
    } else {
      CHECK(variance_with({}) == alone);
    }
  }
}

TEST_CASE("a model whose data give other results is refused", "[estimators]") {
  ForeignFit foreign = ForeignFit::plain(4);
  const auto message = [&] { return refusal([&] { refit(foreign.model, {{"x"}}, {}, {}); }); };
  SECTION("a rescaled focus") {
    foreign.x.col(0) *= 1.01;
    CHECK_THAT(message(), has_text("for 'x', where the model has"));
  }
  SECTION("one other residual") {
    foreign.residuals[7] += 0.001;
    CHECK_THAT(message(), has_text("other residuals"));
  }
  SECTION("a part of another size") {
    foreign.model.weights.setOnes(59);
    CHECK_THAT(message(), has_text("differ in size"));
  }
  SECTION("one value that is too small to move the estimates") {
    foreign.x(7, 2) += 1e-6;
    CHECK_NOTHROW(refit(foreign.model, {{"x"}}, {}, {}));
    foreign.model.effect_sums = span_of(foreign.effect_sums);
    CHECK_THAT(message(), has_text("in row 8 "));
  }
}

TEST_CASE("absorbed effects and slopes give what their columns would", "[estimators]") {
  Random random(GENERATE(range(1, 9)));
  constexpr Index kRows = 120;
  const double scale = std::pow(10.0, random.integer(-3, 3));
  const Eigen::ArrayXd groups = cycling_labels(kRows, 20);
  const Eigen::ArrayXd years = cycling_labels(kRows, 5, 7);
  const Eigen::ArrayXd trend = random.normals(kRows, 1);
  const Eigen::ArrayXd weights = (2 * random.normals(kRows, 1).array()).exp();
  Eigen::MatrixXd absorbed(kRows, 25);
  absorbed << dummies_of_labels(groups), trend.matrix().asDiagonal() * dummies_of_labels(years);
  ForeignFit foreign(scale * random.normals(kRows, 2), {"x", "z"}, random, absorbed, weights);
  MatrixModel& model = foreign.model;
  model.effects = {{"group", factor_of(groups, false)},
                   {"year", factor_of(years, false), {{"trend", trend}}, false}};
  const FittedModel ours = refit(model, {}, {{"group"}}, {.measures_fit = true});
  CHECK(model.formula() == "the outcome ~ x + z | group + year[[trend]]");
  CHECK(ours.other_terms == Names{"z"});

  Eigen::MatrixXd controls(kRows, 26);
  controls << absorbed, foreign.x.col(1);
  const std::vector<int> codes = factor_of(groups, false).codes;
  const Fit dense(model.y(), foreign.x.col(0), controls, {weights, {codes}, {codes}});
  for (const char* name : {"CR1", "CR2", "CR3", "HC3", "HCAc"}) {
    CHECK(ours.fit.variance(name).covariance(0, 0) ==
          Approx(dense.variance(name).covariance(0, 0)).epsilon(1e-7));
  }

  const FitStatistics& statistics = ours.statistics.value();
  const Eigen::MatrixXd effects = weights.sqrt().matrix().asDiagonal() * absorbed;
  const Eigen::VectorXd y = weights.sqrt() * model.y();
  const double mean = (weights * model.y()).sum() / weights.sum();
  const double left = (weights * foreign.residuals.square()).sum();
  const double within = (y - effects * effects.colPivHouseholderQr().solve(y)).squaredNorm();
  CHECK(statistics.outcome_mean == Approx(mean));
  CHECK(statistics.r_squared == Approx(1 - left / (weights * (model.y() - mean).square()).sum()));
  CHECK(statistics.within_r_squared == Approx(1 - left / within));
  CHECK(names_of(statistics.effects) == Names{"group", "year[trend]"});
  const FittedModel whole = refit(model, {{"all"}}, {}, {.measures_fit = true});
  CHECK(whole.statistics.value().within_r_squared == Approx(1 - left / within));
}

TEST_CASE("the whole matrix is NaN for a coefficient that has no variance", "[estimators]") {
  Random random(6);
  const int groups = GENERATE(20, 220);
  const ForeignFit foreign = with_group_dummies(groups, random);
  const ChosenMethod chosen = choose_method(GENERATE("CR1", "CR2", "CR3"));
  CAPTURE(groups, chosen.name);
  const Analysis whole = covariance_of(foreign.model, chosen, {}, {"group"});
  const Eigen::MatrixXd& covariance = whole.results[0].variance.covariance;
  CHECK(covariance(0, 0) == Approx(covariance_of(foreign.model, chosen, {"x"}, {"group"})
                                       .results[0]
                                       .variance.covariance(0, 0)));
  if (groups > 200) {
    CHECK(whole.model.focus == Names{"x"});
    CHECK_THAT(whole.warnings.at(0), has_text("those of g, const are given no variance"));
  } else if (chosen.name == "CR3") {
    CHECK(covariance.diagonal().tail(groups).array().isNaN().all());
    CHECK_THAT(whole.warnings.at(0), has_text("undefined for 'const', 'g2'"));
  }
}

TEST_CASE("a large model gives the same results with its rows gathered", "[estimators][large]") {
  constexpr Index kRows = 120'000;
  Random random(7);
  const Eigen::MatrixXd x = random.normals(kRows, 2);
  const Eigen::ArrayXd y = random.normals(kRows, 1);
  Eigen::ArrayXd weights = random.normals(kRows, 1).array().exp();
  weights[5] = 0;
  const Factor units = factor_of(cycling_labels(kRows, 9001), false);
  const Fit direct(y, x, {units.codes, {}, {}}, {weights, {units.codes}});
  Eigen::ArrayXd residuals = Eigen::ArrayXd::Zero(kRows);
  residuals.head(5) = direct.residuals().head(5);
  residuals.tail(kRows - 6) = direct.residuals().tail(kRows - 6);
  residuals /= weights.sqrt();
  MatrixModel model{span_of(x),        {"x", "z"},         span_of(y),
                    direct.estimate(), span_of(residuals), weights};
  model.effects = {{"unit", units}};
  model.variables = Table(kRows);
  model.variables.add({"unit", cycling_labels(kRows, 9001)});
  const FittedModel gathered = refit(model, {{"x"}}, {{"unit"}}, {.ignores_order = true});
  CHECK(gathered.kept_rows.at(1) == 9001);
  CHECK(gathered.fit.variance("CR2").covariance(0, 0) ==
        Approx(direct.variance("CR2").covariance(0, 0)).epsilon(1e-9));
}

TEST_CASE("an estimator can be cancelled in the midst of its work", "[estimators]") {
  const ForeignFit foreign = ForeignFit::plain(5);
  const Fit fit = refit(foreign.model, {{"x"}}, {{"group"}}, {}).fit;
  const std::string name = GENERATE("CR2", "CRK", "WCR", "HCK");
  const Monitor monitor({.is_cancelled = [] { return true; }});
  const CancellableWork cancellable(monitor);
  CHECK_THROWS_AS(fit.infer(name), Cancelled);
}

}  // namespace mcsim::test
