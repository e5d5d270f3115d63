#pragma once

#include <bit>
#include <cstring>
#include <mcsim/method.hpp>

#include "sim/study/settings.hpp"

// One replication as bytes. The layout is part of the store's format; see docs/outputs.md.

namespace mcsim {

static_assert(std::endian::native == std::endian::little, "records are stored little-endian");

/// What a cell's records have room for: some single targets, and then the joint ones.
struct RecordShape {
  std::size_t singles = 1;
  std::vector<JointTest> joints{};
  bool has_truth = false;  ///< Each record holds its own true values.
  bool generated = false;  ///< A user's function draws the samples, and may fail.
};

class RecordLayout {
 public:
  /// Where one method's finding for one target lies, in bytes from the record's start. Zero stands
  /// for what is not stored.
  struct Slot {
    std::size_t status = 0;
    std::size_t estimate = 0;  ///< The method's own, or else the fit's if it takes that.
    std::size_t truth = 0;
    std::size_t variance = 0;
    std::size_t wald = 0;  ///< Its curve, and then its scale.
    std::size_t dof = 0;
    std::size_t interval = 0;
    std::size_t p = 0;
    std::size_t failure = 0;
    bool has_own_estimate = false;
    bool needs_fit = true;
  };

  RecordLayout(const RecordShape& shape, const std::vector<StoredMethod>& methods);

  [[nodiscard]] std::size_t size() const { return starts_.back(); }
  /// The bytes before the first method's part.
  [[nodiscard]] std::size_t header_size() const { return starts_[0]; }
  [[nodiscard]] const Slot& slot(std::size_t method, std::size_t target) const {
    return slots_[method * targets_ + target];
  }

  /// Where a generated sample's failures lie: in drawing it, and in fitting it.
  [[nodiscard]] std::size_t failure_of_generate() const {
    return generated_ ? starts_[0] - 2 * sizeof(std::uint64_t) : 0;
  }
  [[nodiscard]] std::size_t failure_of_fit() const {
    return generated_ ? starts_[0] - sizeof(std::uint64_t) : 0;
  }

  /// `record` must start as zeros, which stand for a focus that is not identified.
  void write_estimates(char* record, std::span<const Target> singles,
                       const Eigen::VectorXd& estimate) const;
  /// For a draw that was not fitted: it has no estimates, and no method has answered yet.
  void write_unfitted(char* record) const;
  static void write_failure(char* record, std::size_t field, std::uint64_t id) {
    std::memcpy(record + field, &id, sizeof(id));
  }
  void write_truth(char* record, std::span<const double> truth) const;
  void write_finding(char* record, std::size_t method, std::size_t target,
                     const Finding& finding) const;

  // From a record of the same draw that has other methods.
  void copy_header(char* record, const char* source) const;
  void copy_part(char* record, std::size_t method, const RecordLayout& source_layout,
                 const char* source, std::size_t source_method) const;

 private:
  [[nodiscard]] Slot place_slot(const StoredMethod& method, std::size_t target,
                                std::size_t& end) const;

  std::size_t singles_;
  std::size_t targets_;
  bool has_truth_;
  bool generated_;
  std::vector<std::size_t> starts_;  // of each method's part, and then the end
  std::vector<Slot> slots_;
};

/// A view of one stored replication.
class Record {
 public:
  Record(const char* bytes, Count replication) : bytes_(bytes), replication_(replication) {}

  /// From 0.
  [[nodiscard]] Count replication() const { return replication_; }
  [[nodiscard]] bool identified() const { return bytes_[0] != 0; }
  [[nodiscard]] Status status(const RecordLayout::Slot& slot) const {
    return static_cast<Status>(bytes_[slot.status]);
  }
  /// A field's number at this position.
  [[nodiscard]] double number(std::size_t field, std::size_t position = 0) const {
    double value = 0;
    std::memcpy(&value, bytes_ + field + sizeof(double) * position, sizeof(double));
    return value;
  }
  [[nodiscard]] double number_or(std::size_t field, double otherwise) const {
    return field == 0 ? otherwise : number(field);
  }
  /// The id of a Failure, or 0.
  [[nodiscard]] std::uint64_t failure(std::size_t field) const {
    std::uint64_t id = 0;
    std::memcpy(&id, bytes_ + field, sizeof(id));
    return id;
  }

 private:
  const char* bytes_;
  Count replication_;
};

}  // namespace mcsim
