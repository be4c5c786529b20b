// Effects across files. A peer is another source file of the same program; its summary is what
// the analysis needs to know about the functions that it defines.
//
// The file that needs a summary makes it, from the peer's source. So the build needs no order,
// files without tasks pay nothing, and a stored summary is only ever a cache.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "translator/driver/text.hpp"

namespace svs::driver {

struct Summary {
  struct Input {
    std::string path;  // absolute
    std::string digest;
    bool system;
  };

  std::vector<Input> inputs;
  Words symbols;
  bool loose_floating_point = false;
  std::string bitcode;
};

std::string encode_summary(const Summary& summary);
// Empty if the bytes are damaged or of another version, or if any input has changed since.
std::optional<Summary> decode_current_summary(std::string_view bytes);

// Whether `text` seems to define a function called `name`. A wrong answer costs only time.
bool may_define(std::string_view text, std::string_view name);

struct Peer {
  std::string file;
  std::string directory = {};
  Words command = {};  // the compiler's; empty if it is built like the file being translated
};

struct PeerSettings {
  std::string translator;
  std::string store;  // the directory of summaries
  std::string svs_headers;
  Words clang_arguments;  // of the file being translated
  bool check = false;
};

class Peers {
 public:
  Peers(const std::vector<Peer>& peers, PeerSettings settings);

  // The summary of the one peer that defines `symbol`, whose unqualified name is `name`. Null if
  // several do, since the linker's choice is not known.
  const Summary* find(const std::string& symbol, std::string_view name);

 private:
  struct Entry {
    Peer peer;
    std::string text;
    bool tried = false;
    std::optional<Summary> summary = {};
  };

  [[nodiscard]] std::optional<Words> clang_arguments_for(const Entry& entry) const;
  [[nodiscard]] std::optional<Summary> load_or_make(const Entry& entry) const;

  PeerSettings settings_;
  std::vector<Entry> entries_;
};

}  // namespace svs::driver
