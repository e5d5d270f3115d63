#pragma once

// One set of kernels. Its source file defines MCSIM_SET, its namespace; MCSIM_SET_NAME;
// MCSIM_PACKET, the doubles in one of its registers; and MCSIM_INSTRUCTIONS, if it needs more than
// every processor has. A pragma turns those on, since R's packages may pass no such flag to the
// compiler.

// These come first, so that nothing in them gets the instructions.
#include <utility>

#include "core/simd/kernels.hpp"

#define MCSIM_PRAGMA_TEXT(text) _Pragma(#text)
#define MCSIM_PRAGMA(text) MCSIM_PRAGMA_TEXT(text)
#if defined(MCSIM_INSTRUCTIONS) && defined(__clang__)
MCSIM_PRAGMA(clang attribute push(__attribute__((target(MCSIM_INSTRUCTIONS))), apply_to = function))
#elif defined(MCSIM_INSTRUCTIONS)
MCSIM_PRAGMA(GCC target(MCSIM_INSTRUCTIONS))
#endif

#include "core/simd/elimination.hpp"
#include "core/simd/lane_products.hpp"
#include "core/simd/philox.hpp"
#include "core/simd/rounded_exp.hpp"
#include "core/simd/rounded_power.hpp"
#include "core/simd/short_basis.hpp"
#include "core/simd/sparse_products.hpp"
#include "core/simd/squared_panel.hpp"
#include "core/simd/strided_product.hpp"
#include "core/simd/sweep.hpp"
#include "core/simd/symmetric_product.hpp"
#include "core/simd/tile_product.hpp"
#include "core/simd/transpose.hpp"
#include "core/simd/triangular_tile.hpp"
#include "core/simd/vector_loops.hpp"

#if defined(MCSIM_INSTRUCTIONS) && defined(__clang__)
#pragma clang attribute pop
#endif

namespace mcsim::MCSIM_SET {

// NOLINTNEXTLINE(misc-definitions-in-headers): each set has its own namespace
extern constinit const Kernels kKernels{
    .name = MCSIM_SET_NAME,
    .subtract_product = subtract_product,
    .assign_product = assign_product,
    .add_strided_product = add_strided_product,
    .factorise_tile = factorise_tile,
    .divide_tile = divide_tile,
    .largest_in_column = largest_in_column,
    .eliminate_in_strip = eliminate_in_strip,
    .transpose = transpose,
    .subtract_panel_times = subtract_panel_times,
    .subtract_panel_transposed_times = subtract_panel_transposed_times,
    .fill = fill,
    .add_multiple = add_multiple,
    .assign_multiple = assign_multiple,
    .dot = dot,
    .sandwich_sum = sandwich_sum,
    .count_nonzero = count_nonzero,
    .subtract_mean = subtract_mean,
    .signs_of_bit = signs_of_bit,
    .add_score_terms = add_score_terms,
    .philox_batch = kPhiloxBatch,
    .philox = philox,
    .rounded_exp = rounded_exp,
    .rounded_power = rounded_power,
    .sweep = sweep,
    .short_basis = short_basis,
    .panel_times_sparse = panel_times_sparse,
    .subtract_sparse_norms = subtract_sparse_norms,
    .add_sparse_times = add_sparse_times,
    .add_sparse_transposed_times = add_sparse_transposed_times,
    .square_panel = square_panel,
    .round_panel = round_panel,
    .symmetric_product = symmetric_product<double, 1>,
    .rough_symmetric_product = symmetric_product<float, 1>,
    .two_rough_symmetric_products = symmetric_product<float, 2>};

}  // namespace mcsim::MCSIM_SET
