#pragma once

// What a formula allows, but may not mean what the user thinks.

#include "core/formula/table.hpp"
#include "core/formula/terms.hpp"

namespace mcsim {

Names doubts_about(const FormulaSyntax& syntax);
/// Of numbers on both sides of the bar, where ivreg's notation has the exogenous regressors.
Names doubts_about_bar(const Formula& formula, const Table& table);
/// Of clusters whose numbers agree in 15 digits.
Names doubts_about_clusters(const Formula& formula, const Table& table);
/// That a control or an instrument is made from an endogenous variable.
Names doubts_about_endogenous(const Formula& formula);

}  // namespace mcsim
