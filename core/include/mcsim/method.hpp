#pragma once

// A method is any way from a sample to tests and intervals. It is asked a Question about some
// Targets, reads the sample through a Context, and fills in an Answer. docs/cpp.md has an example.

#include <limits>
#include <map>
#include <mcsim/fit.hpp>
#include <span>
#include <typeindex>

namespace mcsim {

class Assignment;

/// The data of one regression, whether a design drew them or a formula made them from a table.
struct Sample {
  Eigen::ArrayXd outcome;
  Eigen::MatrixXd focus;
  Controls controls;
  Sampling sampling{};
  std::shared_ptr<const Assignment> assignment{};  ///< For the built-in methods; it may be null.
  std::optional<Instruments> instruments{};
};

class Annihilator;
class Clustering;
class HadamardSystem;
class InstrumentSpace;
class Regressors;
struct HadamardSolution;

/// What the methods share for one sample. Each piece is made on first use.
class Context {
 public:
  /// A piece is kept for as long as these stay the same. The first includes the weights and the
  /// clusters, and each includes those before it. The instruments, which the sample must then have,
  /// include the exogenous columns of the focus.
  enum class DependsOn : std::uint8_t { controls, instruments, focus, outcome };

  explicit Context(const Fit& fit) : fit_(fit) {}

  /// Least squares on the sample; in two stages if it has instruments.
  [[nodiscard]] const Fit& fit() const { return fit_; }
  /// The rows of positive weight, not multiplied by it. The method must declare Needs::sample.
  [[nodiscard]] const Sample& sample() const;

  /// The sample's one object of this type, which has a constructor from a Context and a
  /// `static constexpr DependsOn kDependsOn`.
  template <class Piece>
  [[nodiscard]] const Piece& get() const {
    const Maker make = [](const Context& context) -> std::unique_ptr<Shared> {
      return std::make_unique<Held<Piece>>(context);
    };
    return static_cast<const Held<Piece>*>(find(Piece::kDependsOn, typeid(Piece), make))->piece;
  }
  /// The same if some method has made it already, and else null.
  template <class Piece>
  [[nodiscard]] const Piece* known() const {
    const Shared* shared = find(Piece::kDependsOn, typeid(Piece), nullptr);
    return shared == nullptr ? nullptr : &static_cast<const Held<Piece>*>(shared)->piece;
  }

  // The rest serves the built-in methods. Its types are not installed, and it may change.
  [[nodiscard]] const Annihilator& annihilator() const;
  [[nodiscard]] const Clustering& clustering() const;
  [[nodiscard]] const Regressors& regressors() const;
  /// X, weighted.
  [[nodiscard]] const Eigen::MatrixXd& focus() const;
  /// Null unless it is known how the treatment was assigned.
  [[nodiscard]] const Assignment* assignment() const;
  /// The sample must have instruments for these three.
  [[nodiscard]] const InstrumentSpace& instrument_space() const;
  [[nodiscard]] std::vector<Index> endogenous() const;
  [[nodiscard]] Fit without_instruments() const;
  [[nodiscard]] HadamardSystem& hadamard() const;
  /// A solution x of (M o M) x = u^2; null if none was found.
  [[nodiscard]] const HadamardSolution* hadamard_solution() const;
  /// Whether many outcomes have this X and W, as in an audit.
  [[nodiscard]] bool shares_regressors() const;
  /// "the coefficient on 'union'".
  [[nodiscard]] std::string describe(Index column) const;
  /// The same regression, clustered by these columns.
  [[nodiscard]] Fit clustered_by(const std::vector<std::string>& columns) const;
  /// The same regression, but estimate() is L b and weights() is A L'.
  [[nodiscard]] Fit combined(const Eigen::MatrixXd& l, const std::string& description) const;
  /// The same, with weights() H U, for the orthonormal basis H of M X.
  [[nodiscard]] Fit rotated(const Eigen::MatrixXd& u, const std::string& description) const;
  /// Gives a covariance's memory to the next one.
  void recycle(Eigen::MatrixXd& covariance) const;
  /// A covariance to fill, in that memory.
  [[nodiscard]] Variance blank_variance() const;

 private:
  friend class Pieces;
  struct Shared {
    virtual ~Shared() = default;
  };
  template <class Piece>
  struct Held : Shared {
    explicit Held(const Context& context) : piece(context) {}
    Piece piece;
  };
  using Maker = std::unique_ptr<Shared> (*)(const Context&);

  [[nodiscard]] const Shared* find(DependsOn depends_on, std::type_index type, Maker make) const;

  const Fit& fit_;
};

/// The hypothesis L b = null, about the r coefficients b of the focus.
struct Target {
  enum class Kind : std::uint8_t { coefficient, combination, joint };

  Kind kind;
  std::string name;
  Eigen::MatrixXd weights;  ///< L. It has one row, or if it is joint some independent ones.
  Eigen::VectorXd null;
  Index column = 0;  ///< Of a coefficient.
  /// Nobody named it: it is the joint test that comes with several coefficients.
  bool implied = false;

  [[nodiscard]] bool joint() const { return kind == Kind::joint; }
};

/// What a user may set, as in WCR(signs = webb). It is one of the `choices`, or else a number.
struct Argument {
  std::string name;
  std::string value;  ///< At first, the default.
  std::vector<std::string> choices{};
  double least = -1e100;
  double most = 1e100;
  bool whole = false;
};

struct Question {
  std::span<const Target> targets;
  /// Each target is tested at its null, and then at the null plus each of these.
  std::span<const double> shifts{};
  double alpha = 0.05;     ///< The level of Finding::set.
  std::uint64_t seed = 1;  ///< A method must take all its random numbers from this.
  std::span<const Argument> arguments{};
  const std::map<std::string, double>* parameters = nullptr;  ///< Of a study's cell.
  /// If the user has set them, the degrees of freedom that replace the method's own.
  std::optional<double> dof{};
  /// The focus is known to be far from collinear, so its covariance may be inverted as it is.
  bool well_conditioned = false;

  /// An argument's value.
  [[nodiscard]] const std::string& text(std::string_view argument) const;
  [[nodiscard]] double number(std::string_view argument) const;
};

/// The numbers are part of the store's format. A method sets only the first and the third.
enum class Status : std::uint8_t {
  ok = 0,
  fallback = 1,  ///< The method was undefined, and another stood in.
  undefined = 2,
  negative_dropped = 3,
  negative_replaced = 4
};

/// The Wald statistic for the null plus a shift, as a quadratic in the shift. It is infinite if the
/// covariance is not positive definite.
struct WaldCurve {
  double constant = std::numeric_limits<double>::infinity();
  double linear = 0;
  double quadratic = 0;

  [[nodiscard]] double at(double shift) const {
    return constant + shift * (linear + shift * quadratic);
  }
};

/// What a method says of one target. It fills the members that its Fields name.
struct Finding {
  Status status = Status::ok;
  std::string reason{};  ///< Unless it is ok: why, and what to use instead.

  double estimate = 0;  ///< Of L b, unless it is joint. It starts as that of the fit.
  double variance = 0;
  double dof = std::numeric_limits<double>::infinity();  ///< Infinite for the normal.
  /// With q restrictions, `wald` times `wald_scale` is referred to q times F(q, dof).
  WaldCurve wald{};
  double wald_scale = 1;

  std::vector<double> p{};  ///< At the null, and then at each shift.
  /// The nulls that are not rejected, as intervals in order. There may be none, and an end may be
  /// infinite. A joint target has no set.
  std::vector<std::pair<double, double>> set{};
  double leverage_error = 0;  ///< As in Variance.

  void set_undefined(std::string why) {
    status = Status::undefined;
    reason = std::move(why);
  }
};

/// A method gets it with a blank finding for each target.
struct Answer {
  std::vector<Finding> findings;
  Eigen::MatrixXd covariance{};  ///< Of the focus, if the method has one.
  Index draws = 0;               ///< That a bootstrap made.
  std::string warning{};         ///< For the user of a single fit.
  Index leverage_draws = 0;      ///< As in Inference.

  /// Fills all findings from an estimate of the focus and its covariance. A combination takes the
  /// least degrees of freedom among its coefficients, and a joint test is then an F test.
  void set(const Question& question, const Eigen::VectorXd& estimate, const Variance& variance);
  void set_undefined(const std::string& why);
};

/// The members of a Finding that a method fills, and that a study therefore stores. It gives either
/// a variance or p-values.
struct Fields {
  bool estimate = false;  ///< Its own, in place of that of the fit.
  bool variance = true;   ///< For a joint target, this is the Wald statistic and its reference.
  bool dof = false;
  bool p = false;  ///< With the set.
  /// It has neither an estimate of its own nor a use for the fit's, so none is shown.
  bool test_only = false;

  bool operator==(const Fields&) const = default;
};

/// What a method works with, so that a study can plan for it and a fit can warn.
struct Needs {
  bool leverages = true;
  bool hadamard = false;       ///< M o M, which may take an n x n matrix.
  bool outcome_level = false;  ///< It changes when a constant is added to y.
  bool clusters = false;       ///< It cannot do without them.
  bool block_system = false;   ///< CRK's n x n matrix.
  bool few_controls = false;   ///< For its theory, if it allows for clusters.
  bool many_clusters = false;  ///< Likewise, and small ones.
  bool one_way = false;        ///< It has no two-way version.
  bool controls = true;  ///< It changes when a regressor moves from the controls to the focus.
  bool sample = false;   ///< It calls Context::sample().
  /// It draws the clusters, or else the rows, at random. It is asked no implied joint test.
  bool resampling = false;
  bool assignment = false;        ///< It assigns the treatment anew.
  bool follows_clusters = false;  ///< It allows for any clusters, but can do without.
  bool instruments = false;       ///< It cannot do without them.
  /// It holds with or without them. Otherwise it is refused with them.
  bool allows_instruments = false;

  /// What it takes from M = I - W (W'W)^+ W'. Controls that are too large to factorise give
  /// products with M, and estimates of its diagonal. A method that needs more is then skipped.
  enum class Reads : std::uint8_t { entries, diagonal, products };
  Reads reads = Reads::entries;
};

struct Method {
  std::string name;
  std::string summary;
  /// It is called from several threads at once.
  std::function<void(const Context&, const Question&, Answer&)> run;
  Fields fields{};
  Needs needs{};
  std::vector<Argument> arguments{};
  int version = 1;  ///< Raise it when the results change, so that stored ones are not reused.
};

/// Makes a method available by name, as register_estimator() does an estimator.
void register_method(Method method);

}  // namespace mcsim
