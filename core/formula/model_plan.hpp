#pragma once

#include "core/formula/model_builder.hpp"

namespace mcsim {

/// A formula's columns for a table that is filled again and again. What does not change is built
/// once, and a term that does is written straight into its column. That takes terms which are
/// products of numbers; any other model is left to the builder. The values are the same.
class ModelPlan {
 public:
  using IsConstant = std::function<bool(const std::string& column)>;

  /// The builder and the table must outlive it, and the table must keep its columns in place.
  ModelPlan(ModelBuilder& builder, const Table& table, IsConstant is_constant);

  /// `controls` must be empty, or as the last call left them.
  void write_controls(Controls& controls);
  /// False, with the focus untouched, if this table gives it other columns than it has.
  bool write_response(Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome);

 private:
  struct Atom {
    const Node* node;
    const Column* column;  // if it is a bare name
  };
  struct Product {
    Index place;
    std::vector<Atom> atoms;
  };
  /// The columns of the focus, or the dense ones of the controls, that change.
  struct Part {
    bool tried = false;
    bool works = false;
    std::vector<Product> products;
  };

  [[nodiscard]] bool changes(const Node& node) const;
  [[nodiscard]] Atom atom_of(const Node& node) const;
  /// `names` are those of the part's columns.
  void plan(Part& part, ModelBuilder::Role role, std::span<const std::string> names);
  void plan_controls(Controls& controls);
  void write(const Product& product, Eigen::MatrixXd& matrix) const;

  ModelBuilder& builder_;
  const Table& table_;
  IsConstant is_constant_;
  Part of_controls_;
  Part of_focus_;
  Controls controls_;  // of the first table
  bool was_rebuilt_ = false;
  Eigen::MatrixXd focus_;
  const Column* outcome_ = nullptr;
};

}  // namespace mcsim
