// Writes the functions that work out a footprint at run time.
#pragma once

#include "analysis/inspector/computability.hpp"

namespace svs::analysis {

// Mirrors svs::detail::trust: what an inspector must ask before it loads some bytes.
enum class Trust : std::uint8_t { Fully, AfterGate, AfterChecks };

// What a plan wants done about one effect.
struct Duty {
  bool recorded = false;
  bool alone = false;          // a task that gets here runs alone
  bool shallow = false;        // what the object owns need not be listed
  bool subsumed = false;       // the record of an effect beside it covers the same bytes
  bool decisive = false;       // it conflicts wherever it happens, so its guards are worth any cost
  bool only_grown = false;     // the task itself changes these bytes only by growing a container
  bool spares_walks = false;   // its whole container will do, where its elements would cost a loop
  bool alone_if_sure = false;  // a task that is known to get here runs alone
  Mode mode = Mode::Read;
  unsigned slot = 0;
  Trust trust = Trust::Fully;
  // The bytes that its record covers for its neighbours too, from its own address, and their slots.
  struct Run {
    std::int64_t offset;
    std::uint64_t size;
    std::vector<unsigned> slots;
  };
  std::optional<Run> run;
  // Locations that stand for all accesses of some type, where one of them has no known address.
  std::vector<std::pair<unsigned, Mode>> classes;
  std::vector<unsigned> written_classes;  // those that a load of these bytes must check too
};

// How an inspector came to know an effect's addresses.
struct Located {
  Precision precision = Precision::Type;  // Type: it did not
  bool by_item = false;                   // in an outline: different items give different addresses
  bool by_owner = false;                  // in an outline: given as the buffers of some vectors
  bool guarded = false;    // the inspector evaluates the branches that lead straight there
  bool avoidable = false;  // for some tasks it may find that they do not get there
  bool loaded = false;     // the inspector loads these bytes, or walks them
};

struct Inspector {
  std::string body;
  std::vector<Located> located;  // one for each effect
  std::vector<llvm::Loop*> walked;
};

// What an outline needs to know of the other effects.
struct OutlineDuties {
  std::vector<bool> by_owner;             // it may be given as the buffers of vectors
  std::vector<std::uint64_t> apart_from;  // the slots so given, whose vectors must not be its own
  std::string preface;
};

// An effect that is `recorded` and cannot be located makes the inspector answer `alone`.
Inspector write_inspector(const Computability& computability, const std::vector<Duty>& duties);
// Such an effect is left out here: the caller opens its slot.
Inspector write_outliner(const Computability& computability, const std::vector<Duty>& duties,
                         const OutlineDuties& outline);

std::uint64_t slot_bit(unsigned slot);

}  // namespace svs::analysis
