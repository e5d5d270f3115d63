#include "sim/embedding/wording.hpp"

#include <boost/algorithm/string/replace.hpp>

namespace mcsim {

std::string in_terms_of_arguments(std::string message) {
  // Each with its neighbours, so that a user's own text is left alone.
  static const std::vector<std::pair<std::string_view, std::string_view>> kPhrases{
      {"with --cluster", "with 'cluster'"},
      {"give --cluster", "give 'cluster'"},
      {"with --out", "with 'out'"},
      {"use --out", "use 'out'"},
      {"with --fresh", "with 'fresh'"},
      {"grid with --set", "grid"},
      {"list it after --na", "empty those cells"},
      {"add --na ''", "spell it otherwise"},
      {"file, command or bundled config; check the path, or see mcsim --help",
       "file or bundled config; check the path"},
      {"run mcsim report on this folder", "repeat the call"}};
  for (const auto& [flags, arguments] : kPhrases) boost::replace_all(message, flags, arguments);
  constexpr std::string_view kAboutData = "the table: ";
  if (message.starts_with(kAboutData)) message.erase(0, kAboutData.size());
  return message;
}

Names in_terms_of_arguments(Names messages) {
  for (std::string& message : messages) message = in_terms_of_arguments(std::move(message));
  return messages;
}

}  // namespace mcsim
