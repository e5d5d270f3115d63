#pragma once

// The loops that need vector instructions. This folder is compiled once for each instruction set,
// and the program picks one when it starts. So that no such code can leak into the rest, a kernel
// takes plain pointers, calls no library, and lies in a namespace of its set's own.
//
// A panel is kPanel rows of a matrix, column-major and contiguous, and a tile is kPanel columns of
// one. Lanes are kLanes vectors side by side. All are aligned to 64 bytes.

#include <cstddef>
#include <cstdint>

namespace mcsim {

using Index = std::ptrdiff_t;

/// Three 512-bit registers.
inline constexpr Index kPanel = 24;
inline constexpr Index kLanes = 8;
inline constexpr Index kExpTableSize = 256;
inline constexpr double kLargestPower = 4;

/// The part of a tile that is wanted. Rows past it may be computed, and columns are not.
struct TilePart {
  Index rows = kPanel;
  Index cols = kPanel;
  bool lower = false;  ///< Nothing above the diagonal is.
};

struct SparseEntry {
  int row;
  int col;
  double value;
};

/// Row i of `count` has the entries from starts[i] to starts[i + 1].
struct SparseView {
  const Index* starts;
  const SparseEntry* entries;
  Index count;
};

/// Entry (i, j) is data[i * row_step + j * col_step].
struct StridedView {
  const double* data;
  Index row_step;
  Index col_step;
};

/// A is rows by depth, and B is depth by cols.
struct ProductShape {
  Index rows;
  Index cols;
  Index depth;
};

struct ScorePart {
  double of_sample;
  const double* taken_out;  ///< For each draw.
};

/// Each is described in the file that is named above it.
struct Kernels {
  const char* name;
  // tile_product.hpp
  void (*subtract_product)(const double* a, const double* b, Index depth, double* c, TilePart part);
  void (*assign_product)(const double* a, const double* b, Index depth, double* c, TilePart part);
  // strided_product.hpp
  void (*add_strided_product)(double factor, StridedView a, StridedView b, ProductShape shape,
                              double* c, Index c_step);
  // triangular_tile.hpp
  void (*factorise_tile)(double* tile, Index cols, const double* floors, double* pivots,
                         double* reciprocals);
  void (*divide_tile)(double* tile, const double* factor, const double* reciprocals, TilePart part);
  // elimination.hpp
  Index (*largest_in_column)(const double* column, Index step, Index panels);
  void (*eliminate_in_strip)(double* strip, Index step, Index panels, Index col, double scale,
                             const double* shares);
  // transpose.hpp
  void (*transpose)(const double* panel, Index cols, double* tile);
  // lane_products.hpp
  void (*subtract_panel_times)(const double* panel, Index depth, const double* x, double* y);
  void (*subtract_panel_transposed_times)(const double* panel, Index depth, const double* x,
                                          double* y);
  // vector_loops.hpp
  void (*fill)(double value, Index count, double* x);
  void (*add_multiple)(double factor, const double* x, Index count, double* y);
  void (*assign_multiple)(double factor, const double* x, Index count, double* y);
  double (*dot)(const double* x, const double* y, Index count);
  double (*sandwich_sum)(const double* a, const double* const* factors, Index how_many,
                         Index count);
  Index (*count_nonzero)(const double* x, Index count);
  void (*subtract_mean)(Index count, double* x);
  void (*signs_of_bit)(const std::uint64_t* words, Index bit, Index count, double* signs);
  void (*add_score_terms)(const double* signs, const ScorePart* parts, Index count, double* sums);
  // philox.hpp
  Index philox_batch;
  void (*philox)(const std::uint64_t* key, const std::uint64_t* counter, Index blocks,
                 std::uint64_t* words);
  // rounded_exp.hpp
  std::uint64_t (*rounded_exp)(const double* x, Index count, const double* table, double* y);
  // rounded_power.hpp
  std::uint64_t (*rounded_power)(const double* x, Index count, double power, const double* logs,
                                 const double* exps, double* y);
  // sweep.hpp
  void (*sweep)(const double* q, Index rows, Index cols, double* x, double* coordinates);
  // short_basis.hpp
  bool (*short_basis)(const double* columns, Index rows, Index cols, bool centre, double* q);
  // sparse_products.hpp
  void (*panel_times_sparse)(const double* panel, SparseView s, double sign, double* product,
                             const double* upcoming);
  void (*subtract_sparse_norms)(const double* panel, Index width, SparseView s, double* totals);
  void (*add_sparse_times)(SparseView s, const double* x, double* y);
  void (*add_sparse_transposed_times)(SparseView s, const double* x, double* y);
  // squared_panel.hpp
  double (*square_panel)(double* panel, Index width, const double* scale);
  // symmetric_product.hpp
  void (*round_panel)(const double* panel, Index width, float* rough);
  void (*symmetric_product)(const double* lower, Index order, const double* x, double* scratch,
                            double* y);
  void (*rough_symmetric_product)(const float* lower, Index order, const float* x, float* scratch,
                                  float* y);
  void (*two_rough_symmetric_products)(const float* lower, Index order, const float* x,
                                       float* scratch, float* y);
};

}  // namespace mcsim
