#include "sim/designs/generated_design.hpp"

#include "core/formula/missing.hpp"
#include "core/formula/subset.hpp"
#include "sim/designs/design_targets.hpp"
#include "sim/designs/true_values.hpp"

namespace mcsim {
namespace {

class UnfittedDesign : public Sampler {
 public:
  UnfittedDesign(const CustomDefinition& definition, const Parameters& parameters,
                 std::shared_ptr<WarningLog> log)
      : log_(std::move(log)),
        regression_(definition.regression),
        variables_(definition, parameters, 0, *log_, first_rows(definition, parameters)),
        truth_(under_key("truth", [&] { return TrueValues(regression_.truth, variables_); })) {}

  CellShape shape() override {
    const DesignTargets keys =
        under_key("truth", [&] { return DesignTargets(regression_.truth, variables_, {}); });
    CellShape shape{
        {.rows = variables_.table().rows(), .focus = keys.keys(), .truth = truth_.values()},
        truth_.vary()};
    if (shape.varying_truth) shape.truth.assign(shape.focus.size(), 0);
    shape.targets = keys.targets(shape.truth, regression_.joints);
    shape.coefficients = keys.columns();
    return shape;
  }

  void take(Table&& generated) override {
    if (!truth_.vary()) return;
    variables_.take(std::move(generated));
    truth_.update();
  }
  [[nodiscard]] std::span<const double> truth() const override { return truth_.values(); }

  void draw_controls(Streams /*streams*/, Sample& /*sample*/) override { refuse(); }
  DataSet draw_data_set(const Streams& /*streams*/) override { refuse(); }

 private:
  [[noreturn]] static void refuse() { throw std::logic_error("these samples are not fitted"); }
  void fill_response(Stream& /*stream*/, Eigen::MatrixXd& /*focus*/,
                     Eigen::ArrayXd& /*outcome*/) override {
    refuse();
  }

  std::shared_ptr<WarningLog> log_;
  Regression regression_;
  Variables variables_;
  TrueValues truth_;
};

}  // namespace

Table rows_to_fit(const Formula& formula, const Table& table, WarningLog& log) {
  Table part(table.rows());
  for (const ColumnUse& use : columns_used(formula)) part.add(table.column(use.name));
  Names warnings;
  RowMask used = !incomplete_rows(formula, part, warnings);
  if (!used.all()) {
    log.add(
        "some generated samples have missing values, and least squares leaves out those rows; the "
        "user's own methods get them all");
  }
  apply_subset(formula, part, used);
  part.keep_rows(used);
  return part;
}

std::unique_ptr<Sampler> make_unfitted_design(const CustomDefinition& definition,
                                              const Parameters& parameters,
                                              std::shared_ptr<WarningLog> log) {
  return std::make_unique<UnfittedDesign>(definition, parameters, std::move(log));
}

}  // namespace mcsim
