#include "core/simd/lane_products.hpp"
#include "core/simd/rounded_exp.hpp"
#include "core/simd/rounded_power.hpp"
#include "core/simd/short_basis.hpp"
#include "core/simd/sparse_products.hpp"
#include "core/simd/squared_panel.hpp"
#include "core/simd/sweep.hpp"
#include "core/simd/symmetric_product.hpp"
#include "core/simd/tile_product.hpp"
#include "core/simd/transpose.hpp"
#include "core/simd/triangular_tile.hpp"

namespace mcsim::MCSIM_SET {

extern constinit const Kernels kKernels{
    .name = MCSIM_SET_NAME,
    .subtract_product = subtract_product,
    .assign_product = assign_product,
    .factorise_tile = factorise_tile,
    .divide_tile = divide_tile,
    .transpose = transpose,
    .subtract_panel_times = subtract_panel_times,
    .subtract_panel_transposed_times = subtract_panel_transposed_times,
    .rounded_exp = rounded_exp,
    .rounded_power = rounded_power,
    .sweep = sweep,
    .short_basis = short_basis,
    .panel_times_sparse = panel_times_sparse,
    .subtract_sparse_norms = subtract_sparse_norms,
    .add_sparse_times = add_sparse_times,
    .add_sparse_transposed_times = add_sparse_transposed_times,
    .square_panel = square_panel,
    .symmetric_product = symmetric_product<double, 1>,
    .rough_symmetric_product = symmetric_product<float, 1>,
    .two_rough_symmetric_products = symmetric_product<float, 2>};

}  // namespace mcsim::MCSIM_SET
