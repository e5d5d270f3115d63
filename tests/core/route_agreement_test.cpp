// The sparse factor, slopes and the null space against the dense reference. scripts/verify.sh runs
// these with many more draws.

#include <iostream>
#include <set>

#include "core/fit/checked_fit.hpp"
#include "core/fit/fit_batch.hpp"
#include "tests/core/agreement.hpp"
#include "tests/support/kernel_sets.hpp"
#include "tests/support/linked_samples.hpp"

namespace mcsim::test {
namespace {

const Annihilator& annihilator_of(const Fit& fit) {
  return Context(fit).annihilator();
}

bool is_held_by_its_range(const Fit& fit) {
  return &annihilator_of(fit).in_factors() != &annihilator_of(fit);
}

Sample nearly_saturated_sample(Index rows, Random& random) {
  Eigen::MatrixXd w = random.dummies(rows, rows - random.integer(18, 28),
                                     random.integer(4, 9) / static_cast<double>(rows));
  w.col(0).setOnes();
  return sample_with({{}, w.sparseView(), {}}, rows, 1, random);
}

/// The number of connected sets of persons and firms, and of those two together.
std::pair<Index, Index> sets_and_members(const Careers& data, int persons, int firms) {
  std::vector<int> parent(persons + firms, -1);
  const auto root = [&](int member) {
    if (parent[member] < 0) parent[member] = member;
    while (parent[member] != member) member = parent[member] = parent[parent[member]];
    return member;
  };
  for (std::size_t i = 0; i < data.person.size(); ++i) {
    const int joined = root(persons + data.firm[i]);
    parent[root(data.person[i])] = joined;
  }
  Index sets = 0;
  for (int member = 0; member < persons + firms; ++member) sets += parent[member] == member ? 1 : 0;
  return {sets, persons + firms - std::count(parent.begin(), parent.end(), -1)};
}

}  // namespace

TEST_CASE("a small linked sample agrees with the dense reference", "[agreement]") {
  const OnGramRoute sparse(GramRoute::sparse);
  Random random(1);
  const Sample sample = linked_sample(3, careers(16, 6, 2, 1, random), random);
  check_against_reference(fit_of(sample), sample);
}

TEST_CASE("workers and firms agree with the dense reference", "[agreement][large][routes]") {
  const auto samples = static_cast<int>(32 + draws_per_case());
  double largest = 0;
  for (int seed = 0; seed < samples; ++seed) {
    Random random(seed);
    const int markets = random.integer(1, 4);
    const Sample sample = linked_sample(
        seed, careers(42, 24, markets, random.integer(0, markets - 1), random), random);
    for (const GramRoute route : {GramRoute::sparse, GramRoute::dense}) {
      CAPTURE(seed, route);
      const OnGramRoute forced(route);
      const Fit fit = fit_of(sample);
      REQUIRE((annihilator_of(fit).sparse()->sparse_gram() != nullptr) ==
              (route == GramRoute::sparse));
      largest = std::max(largest, check_against_reference(fit, sample));
    }
  }
  std::cout << "linked: " << samples << " draws, largest relative difference " << largest << '\n';
}

TEST_CASE("nearly as many dummies as rows agree with the dense reference",
          "[agreement][large][routes]") {
  const auto samples = static_cast<int>(12 + draws_per_case());
  double largest = 0;
  int by_range = 0;
  // Its M o M has an eigenvalue of 1e-5, which magnifies any error in M.
  std::set<int> seeds{272};
  for (int seed = 0; std::ssize(seeds) < samples; ++seed) seeds.insert(seed);
  for (const int seed : seeds) {
    CAPTURE(seed);
    Random random(seed);
    Sample sample = nearly_saturated_sample(190, random);
    if (seed % 3 == 1) sample.outcome += 1e4;
    if (seed % 6 == 2)
      sample.controls.sparse.col(7) = Eigen::SparseVector<double>(sample.controls.sparse.col(5));
    const Fit fit = fit_of(sample);
    largest = std::max(largest, check_against_reference(fit, sample));
    by_range += is_held_by_its_range(fit) ? 1 : 0;
  }
  CHECK(2 * by_range > samples);
  std::cout << "nearly saturated: " << samples << " draws, " << by_range
            << " by the null space, largest relative difference " << largest << '\n';
}

TEST_CASE("dense columns for most of the rows agree with the dense reference",
          "[agreement][large][routes]") {
  const auto samples = static_cast<int>(12 + draws_per_case());
  double largest = 0;
  for (int seed = 0; seed < samples; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Index rows = random.integer(150, 175);
    Controls controls{{}, {}, random.normals(rows, random.integer(105, 128))};
    if (seed % 2 == 0) controls.groups.assign(rows, 0);
    for (auto column : controls.dense.colwise()) column *= std::pow(10.0, random.integer(-9, 9));
    if (seed % 3 == 1) controls.dense(5, 3) *= 1e3;  // a leverage near one
    if (seed % 6 == 2) controls.dense.col(9) = Eigen::VectorXd::Unit(rows, 4);
    Sample sample = sample_with(controls, rows, 1 + seed % 2, random);
    if (seed % 4 == 0) sample.outcome += 1e4;
    const Fit fit = fit_of(sample);
    largest = std::max(largest, check_against_reference(fit, sample));
    if (seed % 3 == 0) CHECK(is_held_by_its_range(fit));
  }
  std::cout << "mostly dense: " << samples << " draws, largest relative difference " << largest
            << '\n';
}

TEST_CASE("the null space leaves dense columns that are nearly dependent", "[projection][large]") {
  constexpr Index kRows = 160;
  Random random(6);
  Controls controls{std::vector<int>(kRows, 0), {}, random.normals(kRows, 110)};
  Eigen::MatrixXd& w = controls.dense;
  Index rank = 111;
  switch (GENERATE(0, 1, 2, 3)) {
    case 0:
      w.col(60) = w.col(3) - 2 * w.col(100);
      --rank;
      break;
    case 1:
      w.col(109).setConstant(7);
      --rank;
      break;
    case 2:
      w.col(60) = w.col(3) + 1e-5 * w.col(60);
      break;
    default:
      // Each is far from those before it, but a long combination is nearly zero.
      for (Index j = 18; j > 0; --j) w.col(j) -= 2 * w.col(j - 1);
  }
  const Sample sample = sample_with(controls, kRows, 1, random);
  const Fit fit = fit_of(sample);
  CHECK(!is_held_by_its_range(fit));
  CHECK(fit.controls_rank() == rank);
  check_against_reference(fit, sample);
}

TEST_CASE("a method's own clusters serve where the null space holds dense columns",
          "[clusters][large]") {
  Random random(7);
  Sample sample =
      sample_with({std::vector<int>(160, 0), {}, random.normals(160, 100)}, 160, 1, random);
  std::vector<int> codes(160);
  for (int i = 0; i < 160; ++i) codes[i] = i / 4;
  const Fit fit = checked_fit({sample.outcome, sample.focus, sample.controls, sample.sampling},
                              {.other_clusters = {{{"g"}, {codes}}}})
                      .fit;
  REQUIRE(is_held_by_its_range(fit));
  sample.sampling.clusters = {codes};
  const Fit stacked = fit_of(sample);
  REQUIRE_FALSE(is_held_by_its_range(stacked));
  for (const char* name : {"CR1", "CR2", "CR3"}) {
    CHECK(Context(fit).clustered_by({"g"}).variance(name).covariance(0, 0) ==
          Approx(stacked.variance(name).covariance(0, 0)).epsilon(kAgreement));
  }
}

TEST_CASE("M comes from a dense inverse where that is less work than solves",
          "[agreement][large][routes]") {
  Random random(4);
  Controls controls;
  if (GENERATE(false, true)) {
    // Each of 900 persons has three of 700 firms.
    std::vector<int> firms;
    for (int i = 0; i < 2700; ++i) {
      controls.groups.push_back(i / 3);
      firms.push_back(random.integer(0, 699));
    }
    SparseBuilder builder;
    add_levels(firms, builder);
    builder.write(2700, controls.sparse);
  } else {
    Eigen::MatrixXd w = random.dummies(2700, 1300, 0.0019);
    w.col(7) = w.col(5) + w.col(900);
    controls.sparse = w.sparseView();
  }
  const Sample sample = sample_with(controls, 2700, 1, random);
  const Fit fit = fit_of(sample);
  REQUIRE(annihilator_of(fit).size().gram.inverts_for_m);
  const OnGramRoute dense(GramRoute::dense);
  CHECK(fit.variance("HCK+").covariance(0, 0) ==
        Approx(fit_of(sample).variance("HCK+").covariance(0, 0)).epsilon(kAgreement));
}

TEST_CASE("the null space leaves to the Gram matrix what it cannot do", "[projection][large]") {
  Random random(2);
  Sample sample = nearly_saturated_sample(190, random);
  const Fit fit = fit_of(sample);
  REQUIRE(is_held_by_its_range(fit));
  // An empty dense column changes the route alone.
  Sample other = sample;
  other.controls.dense.setZero(190, 1);
  const Interval expected =
      fit_of(other).infer("WCR", {.bootstrap_draws = 99}).intervals[0].value();
  CHECK(fit.infer("WCR", {.bootstrap_draws = 99}).intervals[0].value().low ==
        Approx(expected.low).epsilon(kAgreement));
  sample.focus = sample.controls.sparse * random.normals(sample.controls.sparse.cols(), 1);
  CHECK_THAT(refusal([&] { fit_of(sample); }), has_text("explained entirely"));
}

TEST_CASE("each set of kernels agrees with the dense reference on each route",
          "[agreement][large]") {
  const WithEachKernelSet each;
  Random random(3);
  const OnGramRoute route(GENERATE(GramRoute::least_work, GramRoute::sparse));
  for (const Sample& sample :
       {nearly_saturated_sample(150, random),
        sample_with({{}, {}, random.normals(150, 101)}, 150, 1, random),
        linked_sample(11, careers(40, 30, 2, 1, random), random),
        sample_with({{}, random.dummies(150, 50, 0.2).sparseView(), random.normals(150, 30)}, 150,
                    2, random)}) {
    check_against_reference(fit_of(sample), sample);
  }
}

TEST_CASE("with many firms, the rank and the bridges are those of the graph",
          "[projection][large]") {
  constexpr int kPersons = 60'000;
  constexpr int kFirms = 18'000;
  constexpr int kBridges = 40;
  Random random(4);
  const Careers data = careers(kPersons, kFirms, 60, kBridges, random);
  const auto [sets, members] = sets_and_members(data, kPersons, kFirms);
  const Index rows = std::ssize(data.person);
  const Fit fit(
      random.normals(rows, 1), random.normals(rows, 1), linked_controls(1, data, random),
      {.weights = GENERATE(false, true) ? uneven_weights(rows, random) : Eigen::ArrayXd()});
  CHECK(sets >= 20);
  CHECK(fit.controls_rank() == members - sets + 5);
  CHECK(annihilator_of(fit).dense() == nullptr);
  CHECK((1 - fit.m()).sum() == Approx(fit.controls_rank()).epsilon(1e-11));
  // The first rows are those of the bridges. M's own columns come from solves, not the inverse.
  std::vector<Index> some(kLanes * 4);
  for (Index& row : some) row = random.integer(0, &row - some.data() < 16 ? 4 * kBridges : 100'000);
  const Eigen::MatrixXd columns = annihilator_of(fit).columns(some);
  for (Index j = 0; j < columns.cols(); ++j)
    CHECK(fit.m()[some[j]] == Approx(columns.col(j).squaredNorm()).margin(1e-11).epsilon(0));
}

TEST_CASE("trends in calendar years stay in their groups", "[projection][large]") {
  constexpr int kUnits = 2000;
  constexpr int kRows = 10 * kUnits;
  Controls controls;
  std::vector<int> periods;
  for (int i = 0; i < kRows; ++i) {
    controls.groups.push_back(i / 10);
    periods.push_back(i % 10);
  }
  const Eigen::ArrayXd year = Eigen::ArrayXi::Map(periods.data(), kRows).cast<double>() + 2000;
  SparseBuilder builder;
  add_levels(periods, builder);
  add_levels(controls.groups, builder, year);
  add_levels(controls.groups, builder, year.square());
  add_levels(controls.groups, builder, 0.1 * year + 3);
  builder.write(kRows, controls.sparse);
  Annihilator annihilator;
  annihilator.reset(controls, kRows);
  CHECK(annihilator.rank() == 3 * kUnits + 7);
  CHECK(annihilator.size().dense_columns == 0);
  CHECK(annihilator.size().gram.values < 1e6);
  // In a balanced panel M is a product: of one over the units and one over the periods.
  const Eigen::ArrayXd t = year - 2004.5;
  const Eigen::ArrayXd own = 0.1 + t.square() / 82.5 + (t.square() - 8.25).square() / 528;
  CHECK((annihilator.m() - (1 - own) * (1 - 1.0 / kUnits)).abs().maxCoeff() < 1e-11);
}

TEST_CASE("a factor past the limit is refused before it is allocated", "[projection][large]") {
  constexpr int kRows = 60'000;
  SparseBuilder builder;
  Controls controls{std::vector<int>(kRows, 0), {}, {}};
  std::vector<int> levels(kRows);
  for (int i = 0; i < kRows; ++i) levels[i] = i / 2;
  add_levels(levels, builder);
  builder.write(kRows, controls.sparse);
  CHECK_THAT(refusal([&] { Annihilator::predict(controls, kRows); }),
             has_text("30,000 sparse control columns") && has_text("past the limit"));
}

}  // namespace mcsim::test
