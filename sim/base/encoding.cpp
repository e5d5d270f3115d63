#include "sim/base/encoding.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <mcsim/error.hpp>
#include <memory>
#include <optional>

namespace mcsim {
namespace {

using namespace std::string_view_literals;

void append_utf8(char32_t code, std::string& text) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data());
  text.append(reinterpret_cast<const char*>(bytes.data()), size);
}

struct WideEncoding {
  const char* name;
  std::size_t unit;  ///< In bytes.
  bool is_big_endian;
};
constexpr WideEncoding kUtf16Little{"UTF-16LE", 2, false};
constexpr WideEncoding kUtf16Big{"UTF-16BE", 2, true};
constexpr WideEncoding kUtf32Little{"UTF-32LE", 4, false};
constexpr WideEncoding kUtf32Big{"UTF-32BE", 4, true};

/// Nothing if the bytes are not valid in that encoding.
std::optional<std::string> from_wide(std::string_view bytes, const WideEncoding& encoding) {
  if (bytes.size() % encoding.unit != 0) return std::nullopt;
  const auto take_unit = [&] {
    char32_t unit = 0;
    for (std::size_t b = 0; b < encoding.unit; ++b) {
      const char byte = bytes[encoding.is_big_endian ? b : encoding.unit - 1 - b];
      unit = unit << 8U | static_cast<unsigned char>(byte);
    }
    bytes.remove_prefix(encoding.unit);
    return unit;
  };
  std::string text;
  while (!bytes.empty()) {
    char32_t code = take_unit();
    // Past U+FFFF, UTF-16 takes two units, with ten bits in each.
    if (encoding.unit == 2 && code >> 10U == 0xD800 >> 10U && !bytes.empty()) {
      const char32_t low = take_unit();
      if (low >> 10U != 0xDC00 >> 10U) return std::nullopt;
      code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    }
    if (!utf8proc_codepoint_valid(static_cast<utf8proc_int32_t>(code))) return std::nullopt;
    append_utf8(code, text);
  }
  return text;
}

void refuse_other_formats(std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(
        "this is an Excel workbook or an archive; save the sheet as CSV, or unpack it");
  }
  if (bytes.starts_with("RDX") && bytes.find('\0') != bytes.npos) bytes.remove_prefix(5);
  if (bytes.starts_with("X\n\0\0\0"sv)) {
    throw InputError("this is one of R's own data files; save the table with write.csv()");
  }
  for (const auto magic : {"\x1F\x8B"sv, "BZh91AY"sv, "\xFD\x37zXZ"sv, "\x28\xB5\x2F\xFD"sv}) {
    if (bytes.starts_with(magic)) {
      throw InputError(
          "this file is compressed in a way that is not read here; unpack it, or use gzip once");
    }
  }
}

/// UTF-16 or UTF-32, told by a byte-order mark or by where the zero bytes are; else null.
const WideEncoding* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return &kUtf32Little;
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return &kUtf32Big;
  if (bytes.starts_with("\xFF\xFE")) return &kUtf16Little;
  if (bytes.starts_with("\xFE\xFF")) return &kUtf16Big;
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 500);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > pairs && 8 * zeros[0] < zeros[1]) return &kUtf16Little;
  if (4 * zeros[0] > pairs && 8 * zeros[1] < zeros[0]) return &kUtf16Big;
  return nullptr;
}

bool is_ascii(std::string_view text) {
  unsigned char bits = 0;
  for (const char c : text) bits |= static_cast<unsigned char>(c);
  return bits < 0x80;
}

}  // namespace

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  while (!text.empty()) {
    if (!take_character(text)) return false;
  }
  return true;
}

std::optional<char32_t> take_character(std::string_view& text) {
  utf8proc_int32_t code = 0;
  const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                     std::ssize(text), &code);
  if (size <= 0) return std::nullopt;
  text.remove_prefix(size);
  return static_cast<char32_t>(code);
}

char32_t from_windows_1252(unsigned char byte) {
  // It differs from Latin-1, and so from Unicode, only in the 32 bytes from 0x80.
  constexpr auto kDiffering = u"€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ"sv;
  static_assert(kDiffering.size() == 32);
  return byte / 32 == 4 ? kDiffering[byte % 32] : byte;
}

std::string decoded(std::string bytes, Reading& reading) {
  if (is_utf8(bytes)) return bytes;
  // Five bytes have no meaning in Windows-1252; Latin-1 gives one to all.
  const bool is_windows = std::ranges::none_of(
      bytes, [](unsigned char byte) { return byte >= 128 && from_windows_1252(byte) == 0; });
  reading.guessed_encoding = is_windows ? "Windows-1252" : "Latin-1";
  std::string text;
  text.reserve(bytes.size());
  for (const unsigned char byte : bytes)
    append_utf8(is_windows ? from_windows_1252(byte) : byte, text);
  return text;
}

std::string to_utf8(std::string bytes, Reading& reading) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  refuse_other_formats(bytes);
  if (const WideEncoding* encoding = wide_encoding(bytes)) {
    auto text = from_wide(bytes, *encoding);
    if (!text)
      throw InputError(fmt::format("it is not valid {}; save it again as UTF-8", encoding->name));
    if (!text->starts_with(kMark)) reading.guessed_encoding = encoding->name;
    bytes = std::move(*text);
  }
  if (bytes.find('\0') != std::string::npos) {
    throw InputError("this is not a text file, since it has zero bytes; save it as plain text");
  }
  while (bytes.starts_with(kMark)) bytes.erase(0, kMark.size());
  return decoded(std::move(bytes), reading);
}

std::string normalised(std::string_view text) {
  if (is_ascii(text)) return std::string(text);
  utf8proc_uint8_t* composed = nullptr;
  const auto size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                   &composed, static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void*)> owner(composed, std::free);
  return size < 0 ? std::string(text) : std::string(reinterpret_cast<char*>(composed), size);
}

}  // namespace mcsim
