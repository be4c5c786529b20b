#include "analysis/plans/neighbours.hpp"

namespace svs::analysis {
namespace {

struct Field {
  std::int64_t begin;
  std::int64_t end;
  std::size_t index;
};

// Joins the fields that touch, and returns the ranges that result.
std::vector<Field> join(std::vector<Field> fields, std::vector<Duty>& duties) {
  llvm::stable_sort(fields, [](const Field& a, const Field& b) { return a.begin < b.begin; });
  std::vector<Field> runs;
  for (auto first = fields.begin(); first != fields.end();) {
    Field run = *first;
    auto last = first;
    for (; last != fields.end() && last->begin <= run.end; ++last)
      run.end = std::max(run.end, last->end);
    // The record stands at the earliest of them.
    const Field& leader = *std::min_element(
        first, last, [](const Field& a, const Field& b) { return a.index < b.index; });
    Duty::Run joined{run.begin - leader.begin, static_cast<std::uint64_t>(run.end - run.begin), {}};
    for (const Field& each : llvm::make_range(first, last)) {
      duties[each.index].subsumed = &each != &leader;
      if (!llvm::is_contained(joined.slots, duties[each.index].slot))
        joined.slots.push_back(duties[each.index].slot);
    }
    if (last - first > 1) duties[leader.index].run = std::move(joined);
    runs.push_back(run);
    first = last;
  }
  return runs;
}

}  // namespace

void join_neighbours(const Effects& effects, std::vector<Duty>& duties) {
  // A write that is recorded early would fail the check of a load that in truth precedes it.
  const bool checks_itself =
      llvm::any_of(duties, [](const Duty& each) { return each.trust == Trust::AfterChecks; });
  struct Object {
    std::vector<Field> reads;
    std::vector<Field> writes;
  };
  std::map<std::pair<const llvm::BasicBlock*, const llvm::Value*>, Object> objects;
  for (const auto [index, effect] : llvm::enumerate(effects.all())) {
    const Duty& duty = duties[index];
    const bool is_plain = effect.kind == Effect::Kind::Bytes && effect.object.empty() &&
                          effect.bytes() != unknown_size;
    if (!is_plain || !duty.recorded || duty.alone) continue;
    llvm::APInt offset(64, 0);
    const llvm::Value* base =
        effect.address->stripAndAccumulateConstantOffsets(effect.at->getDataLayout(), offset, true);
    Object& object = objects[{effect.at->getParent(), base}];
    const std::int64_t begin = offset.getSExtValue();
    (effect.writes() ? object.writes : object.reads)
        .push_back({begin, begin + static_cast<std::int64_t>(effect.bytes()), index});
  }
  for (auto& [place, object] : objects) {
    const std::vector<Field> written = checks_itself ? object.writes : join(object.writes, duties);
    llvm::erase_if(object.reads, [&](const Field& read) {
      return duties[read.index].subsumed = llvm::any_of(written, [&](const Field& each) {
               return each.begin <= read.begin && read.end <= each.end;
             });
    });
    join(object.reads, duties);
  }
}

}  // namespace svs::analysis
