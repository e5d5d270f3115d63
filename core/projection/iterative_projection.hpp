#pragma once

// The M of sparse_projection.hpp, with G^-1 applied by iteration. It gives products with M, but
// none of its entries. A result x is accepted only on its true residual: its moments S'x, found
// anew from the rows, must be zero to twelve digits.

#include "core/projection/iterative_gram.hpp"

namespace mcsim {

class IterativeProjection final : public Projection {
 public:
  /// `columns` were read from `given`, and must outlive it. False if G is past the limit.
  bool prepare(const SparseColumns& columns, const Eigen::SparseMatrix<double>& given, int threads);
  /// Finds the rank. False if the iteration does not converge.
  bool settle_rank();
  /// Sorts the columns that were not taken, as skipped_columns.hpp says.
  void find_collinear(std::vector<Index>& collinear, std::vector<Index>& deferred) const;

  [[nodiscard]] const IterativeGram& gram() const { return gram_; }
  /// Its operations are those that take as long as one product of M with lanes.
  [[nodiscard]] GramCost cost() const;

  /// These throw InputError if the iteration does not converge.
  void annihilate_lanes(Lanes x) const override;
  /// To seven digits, which is ample for a random vector.
  void annihilate_roughly(const Lanes& x) const;
  void annihilate(Columns columns) const override;
  [[nodiscard]] bool takes_apart(Columns /*columns*/) const override { return true; }
  void write_panel(Index p, double* panel) override;

 private:
  /// Does x <- B (x - S step), where the step may be null. Then sets the moments to S'x, and
  /// returns the squared norms of x.
  using RowPass = std::function<Lane(const Lanes* step, Lanes moments)>;

  void compute_diagonal(Eigen::ArrayXd& values) const override;
  /// These go on until the moments, each over its column's norm, are below `share` of |x|. They
  /// return sum |c_j| level_j over the coefficients c.
  Lane refine(const RowPass& pass, double share, Crew& crew) const;
  Lane remove_columns(Lanes x, double share) const;  // NOLINT(modernize-use-nodiscard)

  const SparseColumns* columns_ = nullptr;
  std::vector<Index> redundant_;
  IterativeGram gram_;
  int threads_ = 1;
};

/// What to say if it fails.
std::string iteration_failure();

}  // namespace mcsim
