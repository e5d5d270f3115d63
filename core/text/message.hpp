#pragma once

// The program has options such as --out, and the packages have arguments such as 'out'. A message
// that names one keeps it as data, and is put into words by whichever of them shows it.

#include <cstdint>
#include <mcsim/error.hpp>
#include <string>
#include <vector>

namespace mcsim {

enum class Front : std::uint8_t { program, package };

/// What a user can do about a fault.
struct Remedy {
  std::string action;     ///< With {} in the place of the option: "choose another folder with {}".
  std::string option{};   ///< Its bare name, such as "out".
  std::string without{};  ///< If only the program can do that: what to do in a package.
};

/// Text with remedies in it.
class Message {
 public:
  Message() = default;
  Message(std::string text) : parts_{{std::move(text)}} {}
  Message(const char* text) : Message(std::string(text)) {}
  Message(Remedy remedy) : parts_{std::move(remedy)} {}

  friend Message operator+(Message left, const Message& right) {
    left.parts_.insert(left.parts_.end(), right.parts_.begin(), right.parts_.end());
    return left;
  }

  [[nodiscard]] bool empty() const { return worded(Front::program).empty(); }
  [[nodiscard]] std::string worded(Front front) const;

 private:
  std::vector<Remedy> parts_;  // plain text is an action that names no option
};

/// An InputError whose remedy depends on the front. what() has the program's wording.
class RemediableError : public InputError {
 public:
  explicit RemediableError(const Message& message)
      : InputError(message.worded(Front::program)), message_(message) {}
  [[nodiscard]] const Message& message() const { return message_; }

 private:
  Message message_;
};

/// Of any error, with its remedies if it has some.
Message message_of(const std::exception& error);

/// The same error, with text before and after it that says where it arose.
[[noreturn]] void rethrow_within(const std::string& before, const InputError& error,
                                 const std::string& after = "");

}  // namespace mcsim
