// A message is its size, and then pieces that each start with their own: the JSON as MessagePack
// with its binary values empty, and then those values, which MessagePack would read byte by byte.

#include "sim/embedding/channel.hpp"

#include <bit>
#include <cstring>
#include <span>

namespace mcsim {
namespace {

using Bytes = std::vector<std::uint8_t>;

template <class Visit>
void for_each_binary(Json& json, const Visit& visit) {
  if (json.is_binary()) return visit(static_cast<Bytes&>(json.get_binary()));
  if (!json.is_structured()) return;
  for (Json& part : json) for_each_binary(part, visit);
}

void append_piece(const Bytes& piece, Bytes& bytes) {
  const auto size = std::bit_cast<std::array<std::uint8_t, sizeof(std::size_t)>>(piece.size());
  bytes.insert(bytes.end(), size.begin(), size.end());
  bytes.insert(bytes.end(), piece.begin(), piece.end());
}

std::span<const std::uint8_t> take_piece(std::span<const std::uint8_t>& bytes) {
  std::size_t size = 0;
  if (bytes.size() >= sizeof(size)) std::memcpy(&size, bytes.data(), sizeof(size));
  if (bytes.size() < sizeof(size) || size > bytes.size() - sizeof(size))
    throw std::runtime_error("a worker's message is garbled; set 'threads' to 1");
  const auto piece = bytes.subspan(sizeof(size), size);
  bytes = bytes.subspan(sizeof(size) + size);
  return piece;
}

}  // namespace

Channel& Channel::of_worker() {
  static Channel channel(sys::Connection::to_parent());
  return channel;
}

bool Channel::send(Json& message, const GoesOn& goes_on) const {
  std::vector<Bytes> binaries;
  for_each_binary(message, [&](Bytes& binary) { binaries.emplace_back().swap(binary); });
  Bytes bytes(sizeof(std::size_t));
  append_piece(Json::to_msgpack(message), bytes);
  auto next = binaries.begin();
  for_each_binary(message, [&](Bytes& binary) {
    binary.swap(*next++);
    append_piece(binary, bytes);
  });
  const std::size_t size = bytes.size() - sizeof(size);
  std::memcpy(bytes.data(), &size, sizeof(size));
  return connection_.send(bytes, goes_on);
}

std::optional<Json> Channel::receive(const GoesOn& goes_on) const {
  std::array<std::uint8_t, sizeof(std::size_t)> size{};
  if (!connection_.receive(size, goes_on)) return std::nullopt;
  Bytes bytes(std::bit_cast<std::size_t>(size));
  if (!connection_.receive(bytes, goes_on)) return std::nullopt;
  std::span<const std::uint8_t> rest = bytes;
  const auto packed = take_piece(rest);
  Json message = Json::from_msgpack(packed.begin(), packed.end());
  for_each_binary(message, [&](Bytes& binary) {
    const auto piece = take_piece(rest);
    binary.assign(piece.begin(), piece.end());
  });
  return message;
}

}  // namespace mcsim
