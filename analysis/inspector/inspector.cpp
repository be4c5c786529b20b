#include "analysis/inspector/inspector.hpp"

#include "analysis/inspector/operations.hpp"
#include "analysis/inspector/text.hpp"

namespace svs::analysis {
namespace {

using llvm::BasicBlock;
using Part = Slice::Part;

// One attempt at an inspector, given the loops that it is known to walk.
class Attempt {
 public:
  Attempt(const Computability& can, const std::vector<Duty>& duties, const OutlineDuties* outline,
          const std::vector<llvm::Loop*>& walked)
      : can_(can),
        effects_(can.effects().all()),
        flow_(can.effects().flow()),
        duties_(duties),
        outline_(outline),
        result_{"", std::vector<Located>(duties.size()), {}},
        slice_(can, walked),
        names_(can.effects().region()),
        records_(slice_, names_, outline) {
    for (std::size_t index = 0; index < effects_.size(); ++index) {
      if (duties[index].trust != Trust::Fully) checked_.insert(effects_[index].at);
    }
    for (std::size_t index = 0; index < effects_.size(); ++index) {
      if (acts_on(index))
        result_.located[index] = records_.add(index, effects_[index], duties[index], duties);
    }
    add_guards();
  }

  [[nodiscard]] std::vector<llvm::Loop*> walked_loops() const { return slice_.walked_loops(); }

  Inspector finish() && {
    for (const std::size_t load : records_.finish_reached()) result_.located[load].loaded = true;
    result_.walked = walked_loops();
    const llvm::DenseSet<const BasicBlock*> always = always_reached();
    for (std::size_t index = 0; index < effects_.size(); ++index) {
      const Effect& effect = effects_[index];
      Located& located = result_.located[index];
      located.guarded = is_guarded(effect.at->getParent());
      located.avoidable = !always.contains(effect.at->getParent());
      if (duties_[index].alone_if_sure && located.guarded) records_.give_up_at(*effect.at);
      if (effect.kind != Effect::Kind::Bytes || effect.writes() ||
          !slice_.has(Part::Value, effect.at))
        continue;
      located.loaded = true;
      records_.check(effect, duties_[index]);
    }
    const std::string statements = write_slice(slice_, names_, records_);
    result_.body = names_.declarations() + (outline_ ? outline_->preface : "") + statements +
                   records_.ending() + (outline_ ? "" : "  return inspection::complete;\n");
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool acts_on(std::size_t index) const {
    const Duty& duty = duties_[index];
    return duty.recorded || duty.alone || !duty.classes.empty();
  }

  // A guard that is left out only adds to the footprint, so most are kept only if they cost little.
  void add_guards() {
    for (const bool decisive : {true, false}) {
      llvm::DenseSet<const BasicBlock*> offered;
      for (std::size_t index = 0; index < effects_.size(); ++index) {
        const Duty& duty = duties_[index];
        const bool gives_up = duty.alone || (duty.recorded && !outline_ &&
                                             result_.located[index].precision == Precision::Type);
        if (acts_on(index) && (gives_up || duty.decisive) == decisive) {
          offer_guards(effects_[index].at->getParent(), decisive, offered);
        }
      }
      if (decisive) continue;
      // Bounds that are loaded from an inactive member of a union mean nothing.
      for (BasicBlock* block : flow_.order()) {
        const bool speculates = llvm::any_of(*block, [&](const llvm::Instruction& each) {
          return slice_.has(Part::Speculated, &each);
        });
        if (speculates) offer_guards(block, false, offered);
      }
    }
  }

  void offer_guards(BasicBlock* block, bool decisive, llvm::DenseSet<const BasicBlock*>& offered) {
    if (!offered.insert(block).second) return;
    for (const Flow::Control& control : flow_.controls(block)) {
      const std::vector<BasicBlock*> branches =
          control.loop ? flow_.exits(*control.loop) : std::vector{control.branch};
      for (BasicBlock* branch : branches) {
        offer_guards(branch, decisive, offered);
        if (!can_.can_branch(branch)) continue;
        if (!decisive && slice_.varies(condition_of(branch))) continue;
        const std::size_t mark = slice_.mark();
        slice_.keep_branch(branch);
        const bool forbidden = outline_ != nullptr && slice_.walks_since(mark);
        if (forbidden || (!decisive && !is_cheap(mark))) slice_.roll_back(mark);
      }
    }
  }

  [[nodiscard]] bool is_cheap(std::size_t mark) const {
    constexpr std::size_t most_values = 32;
    std::size_t values = 0;
    for (const Slice::Entry& entry : slice_.since(mark)) {
      if (entry.part == Part::Walk) return false;
      if (entry.part != Part::Value) continue;
      const auto* instruction =
          llvm::cast<llvm::Instruction>(static_cast<const llvm::Value*>(entry.subject));
      if (++values > most_values || is_costly(*instruction) || checked_.contains(instruction))
        return false;
    }
    return true;
  }

  [[nodiscard]] llvm::DenseSet<const BasicBlock*> always_reached() const {
    llvm::DenseSet<const BasicBlock*> reached;
    for (const BasicBlock* block : flow_.order()) {
      const auto passes = [&](const Flow::Control& control) {
        if (control.loop != nullptr)
          return reached.contains(control.loop->getHeader()) &&
                 !slice_.has(Part::Exits, control.loop);
        // Tasks seldom differ in whether they enter a loop, or in whether they throw.
        const llvm::Loop* loop = flow_.loop_of(control.branch);
        const bool is_routine =
            (loop && loop->getHeader() == control.branch && loop->isLoopExiting(control.branch)) ||
            llvm::any_of(plain_successors(control.branch), [&](const BasicBlock* other) {
              return other != control.taken && is_dead_end(other) && !is_dead_end(control.taken);
            });
        return reached.contains(control.branch) &&
               (is_routine || !slice_.has(Part::Branch, control.branch));
      };
      if (flow_.controls(block).empty() || llvm::any_of(flow_.controls(block), passes))
        reached.insert(block);
    }
    return reached;
  }

  // Whether the branches that lead straight to the block are all evaluated.
  [[nodiscard]] bool is_guarded(const BasicBlock* block) const {
    const auto& controls = flow_.controls(block);
    return !controls.empty() && llvm::all_of(controls, [&](const Flow::Control& control) {
      return control.branch != nullptr && slice_.has(Part::Branch, control.branch);
    });
  }

  const Computability& can_;
  const std::vector<Effect>& effects_;
  const Flow& flow_;
  const std::vector<Duty>& duties_;
  const OutlineDuties* outline_;
  Inspector result_;
  Slice slice_;
  Names names_;
  Records records_;
  llvm::DenseSet<const llvm::Instruction*> checked_;
};

}  // namespace

// Walking a loop makes its values exact, which changes what is best for every other effect in it.
Inspector write_inspector(const Computability& computability, const std::vector<Duty>& duties) {
  for (std::vector<llvm::Loop*> walked;;) {
    Attempt attempt(computability, duties, nullptr, walked);
    std::vector<llvm::Loop*> more = attempt.walked_loops();
    if (more.size() == walked.size()) return std::move(attempt).finish();
    walked = std::move(more);
  }
}

Inspector write_outliner(const Computability& computability, const std::vector<Duty>& duties,
                         const OutlineDuties& outline) {
  return Attempt(computability, duties, &outline, {}).finish();
}

}  // namespace svs::analysis
