#pragma once

// What the methods with instruments share: the endogenous columns, and the way from scores to an
// answer.

#include "core/fit/instrument_space.hpp"

namespace mcsim {

/// Those of a method that needs instruments, and allows for clusters in one dimension.
inline constexpr Needs kInstrumentedNeeds{.leverages = false,
                                          .one_way = true,
                                          .follows_clusters = true,
                                          .instruments = true,
                                          .reads = Needs::Reads::products};

/// The endogenous columns X, in a basis in which M X is orthonormal. Their products then have no
/// condition but that of the instruments' strength.
struct Endogenous {
  static constexpr auto kDependsOn = Context::DependsOn::focus;
  explicit Endogenous(const Context& context);

  [[nodiscard]] Index count() const { return std::ssize(places); }

  std::vector<Index> places;  ///< In the focus.
  /// The triangle T that gives that basis as X T, and so takes its coefficients to those of X.
  Eigen::MatrixXd to_focus;
  Eigen::MatrixXd to_columns;  ///< Its inverse.
  Eigen::MatrixXd mx;          ///< M X T.
  Eigen::MatrixXd nx;          ///< N X T.
};

/// Y = [X T, (y - X T b) / scale] for the b of least squares, so that M Y is orthonormal. The model
/// must not fit exactly.
struct PartialledPair {
  explicit PartialledPair(const Context& context);

  Eigen::VectorXd least_squares;  ///< b
  double scale;
  Eigen::MatrixXd m;  ///< M Y
  Eigen::MatrixXd n;  ///< N Y
};

/// The sum over the clusters of s_g s_g', where s_g sums the rows of `scores` in cluster g. It is
/// undefined with two-way clusters, and if those sums cancel.
Variance clustered_squares(const Context& context, const Eigen::MatrixXd& scores);

/// Answer::set(), but a joint test is undefined if the clusters are too few for it.
void answer_from_scores(const Context& context, const Question& question,
                        const Eigen::VectorXd& estimate, const Variance& variance, Answer& answer);
/// The same from the coefficients of X T. Targets that hold an exogenous column are undefined.
void answer_for_endogenous(const Context& context, const Question& question,
                           const Eigen::VectorXd& estimate, const Variance& variance,
                           Answer& answer);

/// Whether a target gives no weight to an exogenous column, and what to say if it does.
bool is_endogenous(const Target& target, const Endogenous& endogenous);
inline constexpr const char* kOnlyEndogenous =
    "it takes endogenous columns only; use 2SLS for an exogenous one";
inline constexpr const char* kOnlyOneWay =
    "there is no two-way version; use 2SLS, or cluster in one dimension";

/// The inverse of P'X for the constructed instrument P; nothing if rounding could make that
/// singular. `size` bounds the rounding, as the sum of the sizes of what was added up.
std::optional<Eigen::MatrixXd> inverse_of_moments(const Eigen::MatrixXd& moments, double size);

}  // namespace mcsim
