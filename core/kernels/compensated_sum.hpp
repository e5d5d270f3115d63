#pragma once

namespace mcsim {

/// A sum as good as one in twice the precision, on any processor. It keeps what each addition
/// rounds away, which Knuth's two-sum finds exactly.
class CompensatedSum {
 public:
  void operator+=(double term) {
    const double total = sum_ + term;
    const double added = total - sum_;
    lost_ += (sum_ - (total - added)) + (term - added);
    sum_ = total;
  }
  [[nodiscard]] double value() const { return sum_ + lost_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace mcsim
