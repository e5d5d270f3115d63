#pragma once

// M o M, as C = D^-1 (M o M) D^-1 with D = diag(m), which has a unit diagonal. It is stored, unless
// the controls are a factor and a few dense columns. Vectors are padded to whole panels.

#include "core/kernels/symmetric_matrix.hpp"
#include "core/projection/annihilator.hpp"

namespace mcsim {

class HadamardMatrix {
 public:
  explicit HadamardMatrix(const Annihilator& annihilator) : annihilator_(annihilator) {}
  /// Forgets all that was derived from earlier controls.
  void reset();

  [[nodiscard]] bool is_matrix_free() const;
  /// Whether it is that, and so large that a factorisation is the last resort.
  [[nodiscard]] bool is_large_and_free() const;
  /// Off the diagonal; 0 until C has been formed.
  [[nodiscard]] double largest_entry() const { return largest_entry_; }

  /// Writes C's lower triangle.
  void write(PanelMatrix& lower) { form(lower, nullptr); }
  /// image = C x.
  void multiply(const Eigen::ArrayXd& x, Eigen::ArrayXd& image);
  /// The same as accurately as can be, to refine the solutions of an ill-conditioned system.
  void multiply_accurately(const Eigen::ArrayXd& x, Eigen::ArrayXd& image);
  /// Unless it is matrix-free.
  SymmetricMatrix& stored() {
    prepare_products();
    return products_;
  }

 private:
  /// Squares and scales the panels that `write` gives, and returns the largest entry.
  template <class Write, class Finish>
  double square_panels(PanelMatrix& lower, const Write& write, const Finish& finish);
  void form(PanelMatrix& lower, SymmetricMatrix* with_rough_copy);
  void prepare_products();
  void find_cancelling_rows();
  void form_accurately();

  const Annihilator& annihilator_;
  double largest_entry_ = 0;
  bool has_products_ = false;
  bool has_accurate_ = false;
  SymmetricMatrix products_;
  SymmetricMatrix accurate_;
  std::vector<Index> cancelling_rows_;
  Eigen::MatrixXd cancelling_columns_;  // of M o M
};

}  // namespace mcsim
