#pragma once

// The records of formats 1 and 2 held one covariance of the focus for each estimator. They stay in
// a store as they were written, and are turned into today's as they are read. docs/outputs.md has
// both layouts.

#include "sim/study/manifest.hpp"

namespace mcsim {

class EarlierRecords {
 public:
  /// The cell and the layout, which is that of these methods today, must outlive it.
  EarlierRecords(const CellInfo& cell, std::vector<StoredMethod> methods,
                 const RecordLayout& layout);

  /// Of one record as it is stored.
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::string converted(std::string_view records) const;

 private:
  void convert(const char* stored, char* record) const;
  void convert_bootstrap(const Record& stored, std::size_t method, char* record) const;
  void convert_covariance(const Record& stored, std::size_t method, char* record) const;
  [[nodiscard]] bool has_joint_reference(std::size_t method) const {
    return methods_[method].clustered && coefficients_ > 1;
  }

  const CellInfo& cell_;
  std::vector<StoredMethod> methods_;
  const RecordLayout& layout_;
  std::size_t coefficients_;
  std::vector<std::size_t> starts_;  // of each method's part, and then of the Wald curves
  std::size_t size_;
};

}  // namespace mcsim
