#include "sim/report/line_styles.hpp"

#include <array>

namespace mcsim {
namespace {

// Okabe and Ito's colours, which colour-blind readers can tell apart; no yellow, as paper is white.
constexpr std::array kPalette{"#000000", "#E69F00", "#56B4E9", "#009E73",
                              "#0072B2", "#D55E00", "#CC79A7"};

struct LineLook {
  std::string_view estimator;
  int colour;
  int marker;
  int dashes;
};
constexpr std::array<LineLook, 26> kLooks{{
    {"HC0", 0, 4, 1},
    {"HC1", 1, 8, 2},
    {"HC2", 2, 10, 4},
    {"HC3", 3, 12, 5},
    {"HCK", 4, 5, 2},
    {"HCA", 5, 7, 1},
    {"HCK+", 6, 1, 1},
    {"HCAc", 4, 6, 3},
    {"KSS", 0, 2, 3},
    {"HO", 6, 3, 3},
    {"HC2-full", 2, 11, 1},
    {"HC3-full", 3, 13, 1},
    {"HC4", 1, 9, 4},
    {"HC4m", 5, 14, 5},
    {"HC5", 6, 15, 4},
    {"HC2-BM", 0, 0, 5},
    // Each clustered one looks as its twin for independent errors does, unless that is there too.
    {"CR0", 0, 4, 1},
    {"CR1", 1, 8, 2},
    {"CR1-full", 1, 9, 4},
    {"CR2", 2, 10, 4},
    {"CR3", 3, 12, 5},
    {"LCOC", 0, 2, 3},
    {"LCOCc", 5, 7, 1},
    {"CRK", 4, 5, 2},
    {"WCR", 6, 3, 3},
    {"WCR-S", 6, 1, 1},
}};

constexpr std::size_t kMostShapes = 8;  // more cannot be told apart where lines cross

/// The e-th of a, b, ..., z, A, ..., Z, and then round again. The pale colours are left out, since
/// a letter in them fades on a grey print.
LineStyle lettered_style(std::size_t e) {
  constexpr std::array kDarkColours{0, 4, 5, 3};
  const std::string letter(1, static_cast<char>((e / 26 % 2 == 0 ? 'a' : 'A') + e % 26));
  return {kPalette[kDarkColours[e % kDarkColours.size()]], static_cast<int>(1 + e % 5), 0, letter};
}

}  // namespace

std::vector<LineStyle> line_styles(const Names& estimators) {
  std::vector<LineStyle> styles;
  std::vector<LineLook> taken;
  std::vector<int> colours;
  const auto is_free = [&](const LineLook& look) {
    return std::none_of(taken.begin(), taken.end(),
                        [&](auto& other) { return other.marker == look.marker; });
  };
  const auto take = [&](const LineLook& look) {
    taken.push_back(look);
    colours.push_back(look.colour);
  };
  for (const LineLook& look : kLooks) {
    if (contains(estimators, look.estimator) && is_free(look)) take(look);
  }
  const std::vector<LineLook> own = taken;
  for (const std::string& name : estimators) {
    if (estimators.size() > kMostShapes) {
      styles.push_back(lettered_style(styles.size()));
      continue;
    }
    const auto known = std::find_if(own.begin(), own.end(),
                                    [&](const LineLook& look) { return look.estimator == name; });
    if (known == own.end()) {
      // It borrows the look of one that is absent, in a new colour if there is one.
      const auto* spare = std::find_if(kLooks.begin(), kLooks.end(), [&](const LineLook& look) {
        return is_free(look) && !contains(colours, look.colour);
      });
      take(*(spare != kLooks.end() ? spare : std::find_if(kLooks.begin(), kLooks.end(), is_free)));
    }
    const LineLook& look = known != own.end() ? *known : taken.back();
    styles.push_back({kPalette[look.colour], look.dashes, look.marker});
  }
  return styles;
}

}  // namespace mcsim
