#include "core/text/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace mcsim {
namespace {

bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> previous(b.size() + 1);
  std::vector<std::size_t> current(b.size() + 1);
  std::iota(current.begin(), current.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(previous);
    previous.swap(current);
    current[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      current[j] = std::min(
          {previous[j] + 1, current[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        current[j] = std::min(current[j], before[j - 2] + 1);
      }
    }
  }
  return current.back();
}

}  // namespace

Names without_outer_spaces(Names names) {
  for (std::string& name : names) {
    name.erase(name.find_last_not_of(' ') + 1);
    name.erase(0, name.find_first_not_of(' '));
  }
  return names;
}

Names split_list(std::string_view text, char separator) {
  Names pieces{""};
  int depth = 0;
  bool quoted = false;
  for (const char c : text) {
    if (c == '`') quoted = !quoted;
    if ((c == '(' || c == '[') && !quoted) ++depth;
    if ((c == ')' || c == ']') && !quoted) --depth;
    if (c == separator && depth <= 0 && !quoted) {
      pieces.emplace_back();
    } else {
      pieces.back() += c;
    }
  }
  return without_outer_spaces(std::move(pieces));
}

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool latin1 = i > 0 && text[i - 1] == '\xC3' && byte <= 0x9E && byte != 0x97;
    if ((byte >= 'A' && byte <= 'Z') || latin1) lowered[i] = static_cast<char>(byte + 0x20);
  }
  return lowered;
}

std::optional<std::size_t> match_name(std::string_view name, const Names& candidates) {
  const auto exact = std::find(candidates.begin(), candidates.end(), name);
  if (exact != candidates.end()) return exact - candidates.begin();
  const std::string lowered = lower_case(name);
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (lower_case(candidates[i]) != lowered) continue;
    if (found) return std::nullopt;
    found = i;
  }
  return found;
}

std::string suggest(std::string_view name, const Names& candidates) {
  constexpr std::size_t kLongestCompared = 100;
  const std::string lowered = lower_case(name.substr(0, kLongestCompared));
  std::size_t best = std::min(name.size() - 1, 1 + lowered.size() / 4);
  Names closest;
  for (const std::string& candidate : candidates) {
    const std::size_t distance =
        edit_distance(lowered, lower_case(candidate.substr(0, kLongestCompared)));
    if (distance < best) closest.clear();
    if (distance <= best) closest.push_back(candidate);
    best = std::min(best, distance);
  }
  if (!closest.empty() && closest.size() <= 3) {
    return fmt::format("did you mean '{}'?", fmt::join(closest, "' or '"));
  }
  if (candidates.empty()) return "there are none to choose from";
  return fmt::format("{} {}", closest.empty() ? "choose from" : "did you mean one of",
                     list_some(closest.empty() ? candidates : closest, 30));
}

std::optional<std::string> advice_for(std::string_view name, const FunctionAdvice& advice) {
  for (const auto& [names, text] : advice) {
    if (fmt::format(" {} ", names).find(fmt::format(" {} ", name)) != std::string::npos)
      return std::string(text);
  }
  return std::nullopt;
}

std::string suggest_function(std::string_view name, const Names& known,
                             const FunctionAdvice& advice) {
  const std::string lowered = lower_case(name);
  if (auto listed = advice_for(lowered, advice)) return *listed;
  for (const std::string& candidate : known) {
    const std::string other = lower_case(candidate);
    if (lowered.empty() || lowered.size() > other.size() + 1) continue;
    const bool swapped =
        std::is_permutation(lowered.begin(), lowered.end(), other.begin(), other.end());
    const bool slipped_inside =
        lowered.size() >= 5 && lowered[0] == other[0] && lowered.back() == other.back();
    if ((swapped || slipped_inside) && edit_distance(lowered, other) <= 1) {
      return fmt::format("did you mean '{}'?", candidate);
    }
  }
  return "the functions are " + list_some(known, known.size());
}

std::string list_some(const Names& names, std::size_t most) {
  const auto shown = static_cast<std::ptrdiff_t>(std::min(most, names.size()));
  std::string text = fmt::format("{}", fmt::join(names.begin(), names.begin() + shown, ", "));
  if (names.size() > most) text += fmt::format(" and {} more", names.size() - most);
  return text;
}

std::string mark_position(std::string_view text, std::size_t position) {
  constexpr std::size_t kContext = 60;
  position = std::min(position, text.size());
  std::size_t first = position > kContext ? position - kContext : 0;
  std::size_t last = std::min(text.size(), position + kContext);
  while (first < position && continues_character(text[first])) ++first;
  while (last < text.size() && continues_character(text[last])) ++last;
  std::string line(text.substr(first, last - first));
  std::replace_if(
      line.begin(), line.end(), [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
  return fmt::format("\n    {}\n    {}^", line,
                     std::string(display_width(text.substr(first, position - first)), ' '));
}

std::size_t display_width(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

std::string count_text(std::int64_t count) {
  std::string text = std::to_string(count);
  for (auto at = std::ssize(text) - 3; at > 0; at -= 3) text.insert(at, 1, ',');
  return text;
}

}  // namespace mcsim
