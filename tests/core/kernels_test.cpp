// Each hand-written kernel against Eigen.

#include <Eigen/Cholesky>

#include "core/kernels/compensated_sum.hpp"
#include "core/kernels/conjugate_gradients.hpp"
#include "core/kernels/cross_products.hpp"
#include "core/kernels/exponentials.hpp"
#include "core/kernels/fresh_memory.hpp"
#include "tests/support/kernel_sets.hpp"
#include "tests/support/panels.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

using Eigen::MatrixXd;

/// On, and to either side of, each multiple that a loop steps by: 4, 8, 24 and 48.
constexpr std::array<Index, 14> kAwkwardSizes{1, 2, 3, 5, 7, 8, 9, 23, 24, 25, 47, 48, 49, 101};

bool is_close(const MatrixXd& ours, const MatrixXd& theirs, double tolerance = 1e-12) {
  return (ours - theirs).norm() <= tolerance * theirs.norm();
}

MatrixXd positive_definite(Index order, Random& random) {
  const MatrixXd root = random.normals(order, 2 * order + 5);
  return root * root.transpose();
}

MatrixXd from_lanes(const Lanes& lanes, Index rows, Index count) {
  return lanes.topLeftCorner(count, rows).transpose();
}

}  // namespace

TEST_CASE("panels hold a matrix and its transpose, with zeros as padding", "[kernels]") {
  const WithEachKernelSet each;
  Random random(1);
  for (const Index rows : kAwkwardSizes) {
    const Index cols = random.pick(kAwkwardSizes);
    CAPTURE(rows, cols);
    const MatrixXd matrix = random.normals(rows, cols);
    PanelMatrix panels = in_panels(MatrixXd::Ones(200, 200));  // leaves its memory dirty
    panels.assign(matrix);
    CHECK(from_panels(panels, cols) == matrix);
    CHECK(Eigen::ArrayXd::Map(panels.panel(0), panels.panels() * kPanel * panels.padded_cols())
              .count() == matrix.size());
    PanelMatrix transposed;
    transposed.resize(cols, panels.panels() * kPanel);
    for (Index p = 0; p < panels.panels(); ++p) {
      transposed.set_transposed(panels.panel(p), cols, p * kPanel);
    }
    CHECK(from_panels(transposed, rows) == MatrixXd(matrix.transpose()));
  }
}

TEST_CASE("a product of matrices with any strides agrees with Eigen", "[kernels]") {
  const WithEachKernelSet each;
  Random random(20);
  for (const Index rows : kAwkwardSizes) {
    for (const Index depth : {1, 7, 128, 129, 300}) {
      const Index cols = random.pick(kAwkwardSizes);
      CAPTURE(rows, cols, depth);
      const MatrixXd a = random.normals(rows, depth);
      const MatrixXd b = random.normals(depth, cols);
      const MatrixXd a_turned = a.transpose();
      const MatrixXd b_turned = b.transpose();
      MatrixXd sum = random.normals(rows + 3, cols);
      const MatrixXd before = sum;
      kernels().add_strided_product(-2, {a.data(), 1, rows}, {b_turned.data(), cols, 1},
                                    {rows, cols, depth}, sum.data(), rows + 3);
      kernels().add_strided_product(5, {a_turned.data(), depth, 1}, {b.data(), 1, depth},
                                    {rows, cols, depth}, sum.data(), rows + 3);
      CHECK(is_close(sum.topRows(rows), before.topRows(rows) + 3 * a.lazyProduct(b)));
      CHECK(sum.bottomRows(3) == before.bottomRows(3));
    }
  }
}

TEST_CASE("a matrix's cross products are symmetric, and agree with Eigen", "[kernels]") {
  const WithEachKernelSet each;
  Random random(22);
  for (const Index cols : kAwkwardSizes) {
    CAPTURE(cols);
    const MatrixXd x = random.normals(random.integer(1, 300), cols);
    const MatrixXd sums = cross_products(x);
    CHECK(is_close(sums, x.transpose().lazyProduct(x)));
    CHECK(sums == sums.transpose());
  }
}

TEST_CASE("the plain loops agree with Eigen", "[kernels]") {
  const WithEachKernelSet each;
  Random random(21);
  for (const Index count : kAwkwardSizes) {
    CAPTURE(count);
    const Eigen::ArrayXXd x = random.normals(count, 2);
    Eigen::ArrayXd y(count);
    kernels().fill(1e9, count, y.data());
    kernels().add_multiple(2, x.data(), count, y.data());
    CHECK((y == 1e9 + 2 * x.col(0)).all());
    CHECK(kernels().dot(x.data(), x.col(1).data(), count) ==
          Approx((x.col(0) * x.col(1)).sum()).epsilon(1e-12));
    const std::array<const double*, 4> factors{y.data(), x.data(), y.data(), x.data()};
    Eigen::ArrayXd products = x.col(1).square();
    for (Index how_many = 1; how_many <= 4; ++how_many) {
      products *= Eigen::ArrayXd::Map(factors.at(how_many - 1), count);
      CHECK(kernels().sandwich_sum(x.col(1).data(), factors.data(), how_many, count) ==
            Approx(products.sum()).margin(1e-13 * products.abs().sum()).epsilon(0));
    }
    const Eigen::ArrayXd without_level = y - 1e9;
    kernels().subtract_mean(count, y.data());
    CHECK(is_close(y, without_level - without_level.mean()));
    kernels().assign_multiple(3, x.data(), count, y.data());
    CHECK((y == 3 * x.col(0)).all());

    y = x.col(0).max(0);
    CHECK(kernels().count_nonzero(y.data(), count) == (x.col(0) > 0).count());

    std::vector<std::uint64_t> words(count);
    for (Index i = 0; i < count; ++i) words[i] = (x(i, 0) < 0 ? 7ULL : 5ULL) << 40U;
    kernels().signs_of_bit(words.data(), 41, count, y.data());
    CHECK((y == x.col(0).sign()).all());

    const std::array parts{ScorePart{2, x.col(0).data()}, ScorePart{3, x.col(1).data()}};
    const Eigen::ArrayXd left = 2 * y - x.col(0);
    const Eigen::ArrayXd right = 3 * y - x.col(1);
    Eigen::ArrayXXd terms(count, 5);
    terms << 2 * y, 3 * y, left * left, left * right, right * right;
    Eigen::ArrayXXd sums = Eigen::ArrayXXd::Ones(count, 5);
    kernels().add_score_terms(y.data(), parts.data(), count, sums.data());
    CHECK(is_close(sums, terms + 1));
  }
}

TEST_CASE("tile products agree with Eigen", "[kernels]") {
  const WithEachKernelSet each;
  Random random(2);
  for (const Index depth : kAwkwardSizes) {
    CAPTURE(depth);
    const MatrixXd a = random.normals(kPanel, depth);
    const MatrixXd b = random.normals(kPanel, depth);
    const MatrixXd c = random.normals(kPanel, kPanel);
    const MatrixXd product = a * MatrixXd(b.transpose());
    const TilePart part{random.integer(1, kPanel), random.integer(1, kPanel), depth % 2 == 0};
    const auto wanted = [&](const MatrixXd& whole) {
      MatrixXd corner = whole.topLeftCorner(part.rows, part.cols);
      if (part.lower) corner.triangularView<Eigen::StrictlyUpper>().setZero();
      return corner;
    };
    const PanelMatrix left = in_panels(a);
    const PanelMatrix right = in_panels(b);
    PanelMatrix tile = in_panels(c);
    kernels().subtract_product(left.panel(0), right.panel(0), depth, tile.panel(0), part);
    CHECK(is_close(wanted(from_panels(tile, kPanel)), wanted(c - product)));
    kernels().assign_product(left.panel(0), right.panel(0), depth, tile.panel(0), part);
    CHECK(is_close(wanted(from_panels(tile, kPanel)), wanted(product)));
    CHECK(from_panels(tile, kPanel).rightCols(kPanel - part.cols) ==
          c.rightCols(kPanel - part.cols));
    kernels().assign_product(left.panel(0), right.panel(0), depth, tile.panel(0), {});
    CHECK(is_close(from_panels(tile, kPanel), product));
  }
}

TEST_CASE("products with lanes agree with Eigen, whichever lanes are idle", "[kernels]") {
  const WithEachKernelSet each;
  Random random(3);
  for (const Index depth : kAwkwardSizes) {
    for (const Index idle : {0, 3, 7}) {
      CAPTURE(depth, idle);
      const MatrixXd panel = random.normals(kPanel, depth);
      MatrixXd x = random.normals(depth, kLanes);
      x.middleCols(random.integer(0, 1), idle).setZero();
      const MatrixXd y = panel * x;
      Buffer first;
      Buffer second;
      Lanes lanes_of_x = in_lanes(x, first);
      Lanes lanes_of_y = in_lanes(3 * y, second);
      kernels().subtract_panel_times(in_panels(panel).panel(0), depth, lanes_of_x.data(),
                                     lanes_of_y.data());
      CHECK(is_close(from_lanes(lanes_of_y, kPanel, kLanes), 2 * y));
      kernels().subtract_panel_transposed_times(in_panels(panel).panel(0), depth, lanes_of_y.data(),
                                                lanes_of_x.data());
      CHECK(is_close(from_lanes(lanes_of_x, depth, kLanes),
                     x - 2 * MatrixXd(MatrixXd(panel.transpose()) * y)));
    }
  }
}

TEST_CASE("a sweep removes orthonormal columns, however little is left", "[kernels]") {
  const WithEachKernelSet each;
  Random random(9);
  for (const Index rows : kAwkwardSizes) {
    const Index cols = random.integer(0, static_cast<int>(std::min<Index>(rows - 1, 11)));
    CAPTURE(rows, cols);
    MatrixXd q = random.normals(rows, cols);
    for (Index j = 0; j < cols; ++j) {
      kernels().sweep(q.data(), rows, j, q.col(j).data(), nullptr);
      q.col(j).normalize();
    }
    const MatrixXd transposed = q.transpose();
    CHECK(is_close(transposed * q, MatrixXd::Identity(cols, cols), 1e-14));
    const MatrixXd given = q * random.normals(cols, 1) + 1e-9 * random.normals(rows, 1);
    MatrixXd x = given;
    MatrixXd coordinates = MatrixXd::Zero(cols, 1);
    kernels().sweep(q.data(), rows, cols, x.data(), coordinates.data());
    CHECK(is_close(x + q * coordinates, given, 1e-14));
    CHECK(MatrixXd(transposed * x).norm() <= 1e-14 * x.norm());
  }
}

TEST_CASE("a short basis spans its columns, and is refused where one is in doubt", "[kernels]") {
  const WithEachKernelSet each;
  Random random(11);
  for (const Index rows : {9, 23, 40}) {
    for (const bool centre : {false, true}) {
      MatrixXd d = random.normals(rows, 5);
      MatrixXd q(rows, 5);
      REQUIRE(kernels().short_basis(d.data(), rows, 5, centre, q.data()));
      if (centre) d.rowwise() -= d.colwise().mean().eval();
      const MatrixXd transposed = q.transpose();
      CHECK(is_close(transposed * q, MatrixXd::Identity(5, 5), 1e-14));
      CHECK(is_close(q * MatrixXd(transposed * d), d, 1e-14));
      d.col(4) = centre ? MatrixXd(d.col(4).array() + 1e10) : MatrixXd(d.col(1) + 1e-4 * d.col(4));
      CHECK_FALSE(kernels().short_basis(d.data(), rows, 5, centre, q.data()));
    }
  }
}

TEST_CASE("the Cholesky factor solves, divides and inverts as Eigen's does", "[kernels]") {
  const WithEachKernelSet each;
  Random random(4);
  Cholesky cholesky;
  PanelMatrix upper;
  PanelMatrix inverse;
  for (auto size = kAwkwardSizes.rbegin(); size != kAwkwardSizes.rend(); ++size) {
    const Index order = *size;
    CAPTURE(order);
    const MatrixXd gram = positive_definite(order, random);
    const Eigen::LLT<MatrixXd> theirs(gram);
    const MatrixXd identity = MatrixXd::Identity(order, order);
    const MatrixXd their_upper = theirs.matrixU().solve(identity);
    factorise(cholesky, in_square_panels(gram), Eigen::ArrayXd::Zero(order));
    CHECK(cholesky.rank() == order);
    CHECK(cholesky.pivot(order - 1) ==
          Approx(std::pow(theirs.matrixLLT()(order - 1, order - 1), 2)));

    const MatrixXd b = random.normals(order, 5);
    Buffer buffer;
    const Lanes x = in_lanes(b, buffer);
    cholesky.solve(x);
    CHECK(is_close(from_lanes(x, order, 5), theirs.solve(b)));

    const MatrixXd rows = random.normals(random.pick(kAwkwardSizes), order);
    PanelMatrix divided = in_panels(rows);
    divide_rows(cholesky, divided);
    CHECK(is_close(from_panels(divided, order), rows * their_upper));

    cholesky.invert_factor(upper);
    CHECK(is_close(from_panels(upper, order, true), their_upper));
    multiply_by_transpose(upper, inverse);
    CHECK(is_close(from_panels(inverse, order), theirs.solve(identity)));
    multiply_by_transpose(upper, upper);
    CHECK(from_panels(upper, order) == from_panels(inverse, order));
  }
}

TEST_CASE("the Cholesky factor skips a dependent column as if it were not there", "[kernels]") {
  const WithEachKernelSet each;
  Random random(5);
  for (const Index place : {1, 7, 8, 23, 24, 48}) {
    CAPTURE(place);
    MatrixXd w = random.normals(120, 49);
    w.col(place) = 3 * w.col(place - 1);
    MatrixXd gram = MatrixXd(w.transpose()) * w;
    Cholesky cholesky;
    factorise(cholesky, in_square_panels(gram), 1e-9 * gram.diagonal());
    CHECK(cholesky.rank() == 48);
    CHECK(cholesky.skipped(place));
    MatrixXd b = random.normals(49, 1);
    Buffer buffer;
    const Lanes x = in_lanes(b, buffer);
    cholesky.solve(x);
    gram.row(place).setZero();
    gram.col(place) = Eigen::VectorXd::Unit(49, place);
    b(place, 0) = 0;
    CHECK(is_close(from_lanes(x, 49, 1), Eigen::LLT<MatrixXd>(gram).solve(b)));
  }
}

TEST_CASE("sparse rows multiply as a dense matrix does, empty rows included", "[kernels]") {
  const WithEachKernelSet each;
  Random random(6);
  for (const Index cols : kAwkwardSizes) {
    const Index count = random.pick(kAwkwardSizes);
    CAPTURE(cols, count);
    MatrixXd matrix = random.dummies(count, cols, 0.2).cwiseProduct(random.normals(count, cols));
    matrix(0, 0) = 1;
    const SparseRows rows = in_sparse_rows(matrix);
    MatrixXd panel = random.normals(kPanel, cols);
    PanelMatrix product = in_panels(MatrixXd::Ones(kPanel, count));
    kernels().panel_times_sparse(in_panels(panel).panel(0), rows.view(count), 1, product.panel(0),
                                 product.panel(0));
    CHECK(is_close(from_panels(product, count), panel * MatrixXd(matrix.transpose())));

    const Index width = 1 + cols / 2;
    panel.rightCols(cols - width).setZero();
    Eigen::ArrayXd totals = Eigen::ArrayXd::Zero(count);
    kernels().subtract_sparse_norms(in_panels(panel).panel(0), width, rows.view(count),
                                    totals.data());
    CHECK(
        is_close(-totals, MatrixXd(matrix * MatrixXd(panel.transpose())).rowwise().squaredNorm()));

    const MatrixXd x = random.normals(cols, kLanes);
    const MatrixXd y = matrix * x;
    Buffer first;
    Buffer second;
    Lanes lanes_of_x = in_lanes(x, first);
    Lanes lanes_of_y = in_lanes(y, second);
    kernels().add_sparse_times(rows.view(count), lanes_of_x.data(), lanes_of_y.data());
    CHECK(is_close(from_lanes(lanes_of_y, count, kLanes), 2 * y));
    kernels().add_sparse_transposed_times(rows.view(count), lanes_of_y.data(), lanes_of_x.data());
    CHECK(is_close(from_lanes(lanes_of_x, cols, kLanes),
                   x + 2 * MatrixXd(MatrixXd(matrix.transpose()) * y)));
  }
}

TEST_CASE("a panel is squared and scaled", "[kernels]") {
  const WithEachKernelSet each;
  Random random(8);
  const Index width = 2 * kPanel;
  const MatrixXd m = random.normals(kPanel, width);
  const Eigen::VectorXd scale = random.normals(width, 1).cwiseAbs();
  const MatrixXd expected = scale.tail(kPanel).asDiagonal() * m.cwiseAbs2() * scale.asDiagonal();
  PanelMatrix panel = in_panels(m);
  CHECK(kernels().square_panel(panel.panel(0), width, scale.data()) ==
        Approx(expected.maxCoeff()).epsilon(1e-14));
  CHECK(is_close(from_panels(panel, width), expected));
}

TEST_CASE("exponentials are the system's to the last bit", "[kernels]") {
  const WithEachKernelSet each;
  Random random(10);
  std::vector<double> x{0,   -0.0, 1e-300, -1e-17,   699.9,    709.7,
                        710, -745, -800,   HUGE_VAL, -HUGE_VAL};
  for (const double spread : {1e-3, 1.0, 300.0}) {
    for (int i = 0; i < 20'001; ++i) x.push_back(spread * random.normal());
  }
  std::vector<double> y = x;
  exponentiate(y);
  for (double& value : x) value = std::exp(value);
  CHECK((x == y));
}

TEST_CASE("a column's powers are those of std::pow, bit for bit", "[kernels]") {
  const WithEachKernelSet each;
  Random random(5);
  std::vector<double> x{0,       -0.0,   1,      2,     4,        -3,
                        0x1p-32, 0x1p32, 1e-310, 1e300, HUGE_VAL, std::nan("")};
  for (const double spread : {1e-9, 0.01, 1.0, 15.0}) {
    for (int i = 0; i < 5'001; ++i) x.push_back(std::exp(spread * random.normal()));
  }
  for (const double power : {0.0, 1.0, 0.5, 1.5, -1.0, 3.0, 4.0, -3.9, 1 / 3.0, 1e-9, 40.0}) {
    CAPTURE(power);
    std::vector<double> y = x;
    raise_to(y, power, y.data());
    const auto is_power = [&](double base, double value) {
      const double expected = std::pow(base, power);
      return value == expected || (std::isnan(value) && std::isnan(expected));
    };
    CHECK(std::ranges::equal(x, y, is_power));
  }
}

TEST_CASE("a compensated sum keeps what a plain one rounds away", "[kernels]") {
  CompensatedSum sum;
  for (const double term : {1.0, 1e100, 0x1p-40, -1e100}) sum += term;
  CHECK(sum.value() == 1 + 0x1p-40);
}

TEST_CASE("kernels are chosen by name, and the widest without one", "[kernels]") {
  const std::vector<const Kernels*> sets = supported_kernels();
  CHECK(&choose_kernels("") == sets.back());
  CHECK(&choose_kernels("Baseline") == sets.front());
  for (const Kernels* set : sets) CHECK(&choose_kernels(set->name) == set);
  CHECK_THAT(refusal([] { choose_kernels("sse"); }), has_text("names no kernels; unset it"));
}

TEST_CASE("a rounded panel holds each entry's nearest float", "[kernels]") {
  const WithEachKernelSet each;
  Random random(8);
  const MatrixXd panel = random.normals(kPanel, 2 * kPanel);
  const PanelMatrix stored = in_panels(panel);
  alignas(64) std::array<float, 2 * kPanel * kPanel> rough{};
  kernels().round_panel(stored.panel(0), panel.cols(), rough.data());
  // Each set has an order of its own, which the products' test checks.
  const Eigen::VectorXf nearest = panel.reshaped().cast<float>();
  CHECK(std::is_permutation(rough.begin(), rough.end(), nearest.begin()));
}

TEST_CASE("a symmetric matrix multiplies, and conjugate gradients solve, as in Eigen",
          "[kernels]") {
  const WithEachKernelSet each;
  Random random(7);
  for (const Index order : kAwkwardSizes) {
    CAPTURE(order);
    const MatrixXd matrix = positive_definite(order, random);
    SymmetricMatrix stored = in_lower_panels(matrix);
    // Far past the range of single precision.
    const MatrixXd x = 1e60 * random.normals(order, 1);
    Eigen::ArrayXd values;
    const Eigen::ArrayXd b = padded_to_panels(x);
    stored.multiply(b, values);
    CHECK(is_close(values, padded_to_panels(matrix * x)));
    stored.multiply_roughly(std::array{&b}, std::array{&values});
    CHECK(is_close(values, padded_to_panels(matrix * x), 1e-6));

    const auto iteration = [&] { return ConjugateGradients(b, 1e-12 * x.norm(), 500); };
    ConjugateGradients alone = iteration();
    REQUIRE(alone.run(stored));
    CHECK(is_close(alone.solution().head(order), Eigen::LLT<MatrixXd>(matrix).solve(x), 1e-9));
    ConjugateGradients second = iteration();
    const MatrixXd other = random.normals(order, 1);
    ConjugateGradients first(padded_to_panels(other), 1e-6, 500);
    REQUIRE((first.run(stored, &second) && second.run(stored)));
    CHECK(is_close(matrix * first.solution().head(order).matrix(), other, 1e-4));
    CHECK((second.solution() == alone.solution()).all());
  }
}

TEST_CASE("conjugate gradients are judged by their true residual", "[kernels]") {
  // Rough products that are far rougher than promised mislead the recurrence.
  const struct {
    Eigen::ArrayXd diagonal = Eigen::ArrayXd::LinSpaced(64, 1, 50);
    void multiply(const Eigen::ArrayXd& x, Eigen::ArrayXd& image) const { image = diagonal * x; }
    void multiply_roughly(std::span<const Eigen::ArrayXd* const> x,
                          std::span<Eigen::ArrayXd* const> images) const {
      *images[0] = diagonal * *x[0] * 1.01;
    }
  } matrix;
  ConjugateGradients iteration(Eigen::ArrayXd::Ones(64), 1e-11, 1000);
  REQUIRE(iteration.run(matrix));
  CHECK((matrix.diagonal * iteration.solution() - 1).matrix().norm() <= 1e-10);
}

TEST_CASE("room to be filled has the size asked for, and is kept while it serves", "[kernels]") {
  const Index rows = GENERATE(1, 100, 600'001);
  MatrixXd matrix(3, 1);
  resize_to_fill(matrix, rows, 2);
  REQUIRE((matrix.rows() == rows && matrix.cols() == 2));
  const double* const values = matrix.data();
  resize_to_fill(matrix, 2, rows);
  CHECK((matrix.rows() == 2 && matrix.data() == values));

  std::vector<int> codes(3);
  resize_to_fill(codes, rows);
  REQUIRE(std::ssize(codes) == rows);
  const int* const first = codes.data();
  reserve_to_fill(codes, rows);
  CHECK(codes.empty());
  resize_to_fill(codes, rows);
  CHECK(codes.data() == first);
}

}  // namespace mcsim::test
