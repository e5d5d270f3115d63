#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <mcsim/fit.hpp>
#include <memory>
#include <string>
#include <vector>

namespace mcsim {

/// A replication's own random numbers, for use with any distribution of Boost.Random. It is
/// Philox4x64-10 on the counters (0, replication, purpose, 0), (1, replication, purpose, 0), ...
class Stream {
 public:
  using result_type = std::uint64_t;
  using Key = std::array<std::uint64_t, 2>;

  Stream(const Key& key, std::uint64_t replication, std::uint64_t purpose)
      : key_(key), counter_{0, replication, purpose, 0} {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }
  result_type operator()() {
    if (next_ == kBuffered) refill(kBuffered);
    return buffer_[next_++];
  }

 private:
  friend class StreamBuffer;
  static constexpr unsigned kBuffered = 64;
  /// Puts the next words at the buffer's end; `words` is a multiple of four.
  void refill(unsigned words);

  Key key_;
  std::array<std::uint64_t, 4> counter_;
  std::array<result_type, kBuffered> buffer_{};
  unsigned next_ = kBuffered;
};

/// A value for each of a design's parameters.
using Parameters = std::map<std::string, double>;

/// What is known of a design's samples before any is drawn.
struct Shape {
  Index rows = 0;
  std::vector<std::string> focus{"x"};
  std::vector<double> truth{};  ///< Each focus regressor's true coefficient.

  // The size of the controls, for the q/n row and for the limits on memory.
  Index groups = 0;
  Index sparse_columns = 0;
  Index dense_columns = 0;
  double nonzeros = 0;  ///< Expected, in the sparse columns.

  bool fixed_controls = false;  ///< The controls are not random, so they are factorised once.
  /// If not empty: why one draw of the controls cannot serve several draws of the rest.
  std::string obstacle_to_reuse{};
  Index clusters =
      0;  ///< How many Design::draw_sampling() usually gives; of two counts, the smaller.
  bool has_instruments = false;  ///< Design::draw_instruments() is then called.

  [[nodiscard]] Index controls() const { return groups + sparse_columns + dense_columns; }
};

/// Draws the samples of one cell. Each thread has its own object, which may keep workspaces; but a
/// draw may depend only on its stream and, for the response, on the latest draw of the controls.
class Design {
 public:
  virtual ~Design() = default;

  virtual Shape shape() = 0;
  /// `controls` is empty, or holds this object's previous draw.
  virtual void draw_controls(Stream& stream, Controls& controls) = 0;
  /// Fills `focus` and `outcome`, which have their sizes already.
  virtual void draw_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) = 0;
  /// Gives weights or clusters, if there are any. It follows each draw_controls(), on its stream.
  virtual void draw_sampling(Stream& /*stream*/, Sampling& /*sampling*/) {}
  /// If the shape says that there are some. It follows draw_sampling(), on its stream.
  virtual void draw_instruments(Stream& /*stream*/, Instruments& /*instruments*/) {}
};

struct Parameter {
  std::string name;
  std::string summary;
  double default_value = 0;
  double least = -1e100;
  double most = 1e100;
  bool whole = false;
};

/// A design that configs can name as their "type".
struct DesignType {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  /// May throw InputError for values that do not go together.
  std::function<std::unique_ptr<Design>(const Parameters&)> make;
  int version = 1;  ///< Raise it when the draws change, so that stored ones are not reused.
};

/// Call it before run_program().
void register_design(DesignType type);

}  // namespace mcsim
