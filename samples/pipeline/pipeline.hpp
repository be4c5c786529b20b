// The stages of a compressor: cut a stream into blocks, pack each block, join the results.
//
// A packed block is a series of tokens. A byte n under 128 is followed by n + 1 literal bytes. Any
// other copies n - 128 + shortest_match bytes from earlier output, as far back as the next two
// bytes say. No token reaches outside its block, so packed blocks are simply joined.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

using bytes = std::vector<unsigned char>;

constexpr std::size_t shortest_match = 4, longest_match = shortest_match + 127;
constexpr std::size_t longest_literal = 128;
constexpr std::size_t shortest_block = 8192, longest_block = 65535;

// Takes the block that starts at `position`. It ends where a rolling hash of the content says so:
// an insertion then changes one block only, but no block can be found without those before it.
inline bytes cut(const bytes& input, std::size_t& position) {
  const std::size_t first = position, limit = std::min(input.size(), first + longest_block);
  std::size_t end = std::min(limit, first + shortest_block);
  for (std::uint64_t hash = 0; end < limit; ++end) {
    hash = 2 * hash + (input[end] + 1u) * 0x9e3779b97f4a7c15;
    if (hash >> 51 == 0) break;
  }
  position = end;
  return bytes(input.begin() + first, input.begin() + end);
}

// Chains together the earlier positions of a block whose next four bytes hash alike.
class match_finder {
 public:
  struct match {
    std::size_t length = 0, distance = 0;
  };

  explicit match_finder(const bytes& block) : block_(block), older_(block.size()) {}

  void remember(std::size_t at) {
    if (at + shortest_match > block_.size()) return;
    std::uint16_t& newest = newest_[hash(at)];
    older_[at] = newest;
    newest = static_cast<std::uint16_t>(at + 1);
  }

  match longest(std::size_t at) const {
    match best;
    const std::size_t limit = std::min(longest_match, block_.size() - at);
    if (limit < shortest_match) return best;
    std::size_t link = newest_[hash(at)];
    for (int tries = 0; link != 0 && tries < 16; ++tries, link = older_[link - 1]) {
      std::size_t length = 0;
      while (length < limit && block_[link - 1 + length] == block_[at + length]) ++length;
      if (length > best.length) best = {length, at - (link - 1)};
    }
    return best;
  }

 private:
  static constexpr int hash_bits = 13;

  std::uint32_t hash(std::size_t at) const {
    std::uint32_t word = 0;
    for (std::size_t i = 0; i < shortest_match; ++i) word = word << 8 | block_[at + i];
    return word * 0x9e3779b1u >> (32 - hash_bits);
  }

  const bytes& block_;
  // Positions plus one; zero ends a chain.
  std::uint16_t newest_[1 << hash_bits] = {};
  std::vector<std::uint16_t> older_;
};

// Greedy LZ77.
inline bytes pack(const bytes& block) {
  match_finder finder(block);
  bytes packed;
  std::size_t literals = 0;  // in the open token
  for (std::size_t at = 0; at < block.size();) {
    const match_finder::match found = finder.longest(at);
    if (found.length >= shortest_match) {
      packed.push_back(static_cast<unsigned char>(128 + found.length - shortest_match));
      packed.push_back(static_cast<unsigned char>(found.distance & 255));
      packed.push_back(static_cast<unsigned char>(found.distance >> 8));
      literals = 0;
      for (const std::size_t end = at + found.length; at < end; ++at) finder.remember(at);
    } else {
      if (literals == 0)
        packed.push_back(0);
      else
        ++packed[packed.size() - literals - 1];
      packed.push_back(block[at]);
      literals = (literals + 1) % longest_literal;
      finder.remember(at++);
    }
  }
  return packed;
}

struct archive {
  bytes tokens;
  long blocks = 0;

  void append(const bytes& packed) {
    tokens.insert(tokens.end(), packed.begin(), packed.end());
    ++blocks;
  }
};

void compress(const bytes& input, archive& output);
