#pragma once

// The system behind CRK: the block-diagonal S for which M S M has given diagonal blocks. It is the
// one part of the clustered estimators that stores an n x n matrix.
//
// Let K_g hold the eigenvectors of M_gg that are not null, each over the root of its eigenvalue.
// Then C = K'M K has identities as its diagonal blocks, and S = K Z K' where
//
//     blocks(C Z C) = blocks(K'x z'K),
//
// symmetrised. The map from Z is positive semidefinite, and for x and z in the range of M the
// right-hand side is in its range, so conjugate gradients converge even where it is singular.

#include <optional>

#include "core/fit/regressors.hpp"
#include "core/projection/hadamard_solution.hpp"

namespace mcsim {

class BlockSystem {
 public:
  static constexpr auto kDependsOn = Context::DependsOn::controls;

  /// Why it is too large for these sizes; else empty.
  static std::string obstacle(Index rows, double sum_of_squared_sizes);
  explicit BlockSystem(const Context& context)
      : BlockSystem(context.annihilator(), context.clustering().one_way()) {}
  BlockSystem(const Annihilator& annihilator, const Partition& clusters);

  /// K'x, for each column.
  [[nodiscard]] Eigen::MatrixXd whiten(const Eigen::Ref<const Eigen::MatrixXd>& x) const;
  /// The diagonal blocks of (x z' + z x') / 2, end to end, for whitened vectors.
  [[nodiscard]] Eigen::ArrayXd blocks_of(const Eigen::Ref<const Eigen::VectorXd>& x,
                                         const Eigen::Ref<const Eigen::VectorXd>& z) const;
  /// Replaces such blocks by a Z that gives them. False if the iteration did not converge.
  bool solve(HadamardSolution& blocks, Effort effort) const;

 private:
  struct Block {
    std::span<const int> rows;
    Eigen::MatrixXd whitener;  // K_g
    Index first;               // of its rows in C
    Index offset;              // of its entries among the blocks

    [[nodiscard]] Index order() const { return whitener.cols(); }
  };

  void form_annihilator(const Annihilator& annihilator);
  void whiten_annihilator();
  /// Writes anew the rows and columns of C for which K is so long that it magnifies M's rounding.
  void mend_delicate_columns(const Annihilator& annihilator);
  /// image = blocks(C Z C).
  void multiply(const Eigen::ArrayXd& z, Eigen::ArrayXd& image) const;

  bool is_weighted_;
  std::vector<Block> blocks_;
  double rounding_ = 0;
  Index order_ = 0;
  Index unknowns_ = 0;
  Eigen::MatrixXd matrix_;  // M by cluster, and then C in its top left corner
};

}  // namespace mcsim
