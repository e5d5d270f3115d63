// Text for LaTeX with no package, in its default font encoding.

#include <fmt/format.h>

#include <map>

#include "core/text/names.hpp"
#include "sim/report/escape.hpp"

namespace mcsim {
namespace {

const std::map<char32_t, std::string_view>& latex_text_commands() {
  static const std::map<char32_t, std::string_view> commands{{U'\\', "\\textbackslash{}"},
                                                             {U'~', "\\textasciitilde{}"},
                                                             {U'^', "\\textasciicircum{}"},
                                                             {U'<', "\\textless{}"},
                                                             {U'>', "\\textgreater{}"},
                                                             {U'|', "\\textbar{}"},
                                                             {U'"', "\\texttt{\\char34}"},
                                                             {U'`', "\\textasciigrave{}"},
                                                             {U'[', "{[}"},
                                                             {U']', "{]}"},
                                                             {U'*', "{*}"},
                                                             {U'–', "--"},
                                                             {U'—', "---"},
                                                             {U'‘', "`"},
                                                             {U'’', "'"},
                                                             {U'“', "``"},
                                                             {U'”', "''"},
                                                             {U'…', "\\ldots{}"},
                                                             {U'\u00A0', "~"},
                                                             {U'†', "\\dag{}"},
                                                             {U'€', "\\texteuro{}"}};
  return commands;
}

const std::map<char32_t, std::string_view>& latex_math_commands() {
  static const std::map<char32_t, std::string_view> commands{
      {U'α', "\\alpha"},   {U'β', "\\beta"},       {U'γ', "\\gamma"},
      {U'δ', "\\delta"},   {U'ε', "\\varepsilon"}, {U'ζ', "\\zeta"},
      {U'η', "\\eta"},     {U'θ', "\\theta"},      {U'ι', "\\iota"},
      {U'κ', "\\kappa"},   {U'λ', "\\lambda"},     {U'μ', "\\mu"},
      {U'ν', "\\nu"},      {U'ξ', "\\xi"},         {U'π', "\\pi"},
      {U'ρ', "\\rho"},     {U'σ', "\\sigma"},      {U'τ', "\\tau"},
      {U'υ', "\\upsilon"}, {U'φ', "\\varphi"},     {U'χ', "\\chi"},
      {U'ψ', "\\psi"},     {U'ω', "\\omega"},      {U'Γ', "\\Gamma"},
      {U'Δ', "\\Delta"},   {U'Θ', "\\Theta"},      {U'Λ', "\\Lambda"},
      {U'Π', "\\Pi"},      {U'Σ', "\\Sigma"},      {U'Φ', "\\Phi"},
      {U'Ψ', "\\Psi"},     {U'Ω', "\\Omega"},      {U'≤', "\\leq"},
      {U'≥', "\\geq"},     {U'≠', "\\neq"},        {U'≈', "\\approx"},
      {U'−', "-"},         {U'∘', "\\circ"},       {U'∞', "\\infty"},
      {U'→', "\\to"},      {U'∝', "\\propto"},     {U'√', "\\surd"},
      {U'²', "^2"}};
  return commands;
}

/// The Latin letters and signs that LaTeX composes by itself.
bool latex_knows(char32_t code) {
  constexpr std::u32string_view kMissing = U"«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";
  return code < 0x180 && !contains(kMissing, code);
}

}  // namespace

std::string escape_latex(std::string_view text) {
  const std::string plain = printable(text);
  std::string escaped;
  for (std::size_t at = 0; at < plain.size();) {
    const auto lead = static_cast<unsigned char>(plain[at]);
    const unsigned length = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    const std::string character = plain.substr(at, length);
    at += length;
    char32_t code = length == 1 ? lead : lead & (0x7FU >> length);
    for (const char c : character.substr(1))
      code = code << 6U | (static_cast<unsigned char>(c) & 0x3FU);

    if (contains(std::u32string_view(U"#$%&_{}"), code)) {
      escaped += "\\" + character;
    } else if (code == U'~' && escaped.ends_with(' ') && plain[at] == ' ') {
      escaped += "$\\sim$";  // as in a formula; the text's own tilde is an accent
    } else if (latex_text_commands().contains(code)) {
      escaped += latex_text_commands().at(code);
    } else if (latex_math_commands().contains(code)) {
      escaped += fmt::format("${}$", latex_math_commands().at(code));
    } else if (latex_knows(code)) {
      escaped += character;
    } else {
      // XeTeX and LuaTeX take any character; pdfTeX shows its number rather than stop.
      escaped += fmt::format("\\ifdefined\\Umathchar {}\\else{{[U+{:04X}]}}\\fi{{}}", character,
                             static_cast<unsigned>(code));
    }
  }
  return escaped;
}

}  // namespace mcsim
