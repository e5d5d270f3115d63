#include "sim/designs/sampler.hpp"

namespace mcsim {
namespace {

class CompiledSampler : public Sampler {
 public:
  explicit CompiledSampler(std::unique_ptr<Design> design)
      : design_(std::move(design)), has_instruments_(design_->shape().has_instruments) {}

  CellShape shape() override {
    CellShape shape{design_->shape()};
    if (shape.focus.empty() || shape.truth.size() != shape.focus.size())
      throw InputError("the design's shape needs a true value for each of its focus regressors");
    shape.targets = Targets::of_focus(shape.focus, shape.truth);
    shape.coefficients = shape.focus;
    return shape;
  }
  void draw_controls(Streams streams, Sample& sample) override {
    design_->draw_controls(streams.controls, sample.controls);
    design_->draw_sampling(streams.controls, sample.sampling);
    if (has_instruments_) design_->draw_instruments(streams.controls, sample.instruments.emplace());
  }
  DataSet draw_data_set(const Streams& streams) override {
    const Shape of_cell = shape();
    require_data_set_fits(of_cell);
    return data_set_of(draw_sample(streams), of_cell.focus,
                       dynamic_cast<const HasVariables*>(design_.get()));
  }

 private:
  void fill_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override {
    design_->draw_response(stream, focus, outcome);
  }

  std::unique_ptr<Design> design_;
  bool has_instruments_;
};

}  // namespace

void Sampler::draw_response(Stream stream, Index rows, Index focus_columns, Sample& sample) {
  sample.outcome.resize(rows);
  sample.focus.resize(rows, focus_columns);
  fill_response(stream, sample.focus, sample.outcome);
  if (sample.focus.size() != rows * focus_columns || sample.outcome.size() != rows) {
    throw std::logic_error("the design's sample does not have the size of its shape");
  }
  sample.assignment = assignment_of(sample);
  if (sample.instruments) mark_exogenous(*sample.instruments);
}

Sample Sampler::draw_sample(const Streams& streams) {
  const CellShape of_cell = shape();
  Sample sample;
  draw_controls(streams, sample);
  draw_response(streams.response, rows().value_or(of_cell.rows), of_cell.focus_columns(), sample);
  return sample;
}

std::unique_ptr<Sampler> sampler_of(std::unique_ptr<Design> design) {
  return std::make_unique<CompiledSampler>(std::move(design));
}

}  // namespace mcsim
