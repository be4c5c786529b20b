// The cheapest sound plan for a `task for`.
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <llvm/IR/DebugInfoMetadata.h>

#include "analysis/plans/outline.hpp"
#include "analysis/plans/work.hpp"

namespace svs::analysis {
namespace {

using Kind = Effect::Kind;

// The planner compares each access with every other.
constexpr std::size_t most_accesses = 4000;

class LoopPlanner {
 public:
  explicit LoopPlanner(TaskWork& work)
      : work_(work),
        site_(*work.site),
        unit_(*work.body.unit),
        head_(work.head.unit.get()),
        keyword_(site_.task.location()) {}

  void plan() {
    if (unit_.size() > most_accesses) {
      site_.obstacle = finding_at(Problem::OverBudget, keyword_, "the accesses of a loop's body");
      return;
    }
    if (const std::optional<clang::SourceLocation> cause = find_change_of_course())
      return refuse(*cause);
    assign_duties();
    if (!inspect_head()) return;
    const Inspector inspector = unit_.inspect(Unit::Reach::Precise);
    const std::vector<std::size_t> entries = unit_.report(inspector, work_.report);
    report_conflicts(work_, entries, work_, entries);
    work_.findings = unit_.obstacles(inspector, keyword_);
    if (unit_.always_gives_up(inspector) || find_shared_variable()) return;

    const std::string head_inspector = std::move(work_.code.head_inspector);
    work_.code = unit_.code_of(inspector);
    work_.code.head_inspector = head_inspector;
    add_outline(inspector);
    add_promises();
    work_.by_value = unit_.values_only();
    if (head_ != nullptr) {
      const std::set<std::string> in_head = head_->values_only();
      for (const Parameter& each : head_->effects.region().parameters) {
        if (!in_head.contains(each.name)) work_.by_value.erase(each.name);
      }
    }
  }

 private:
  void refuse(clang::SourceLocation cause) {
    site_.obstacle = finding_at(Problem::LoopHead, keyword_, "",
                                cause.isValid() ? cause : site_.loop->getBeginLoc());
  }

  static bool is_reduction(const Effect& effect) { return effect.at->hasMetadata(written_mark); }

  // The runtime lists the iterations ahead of the tasks, and gives each its own cursor.
  [[nodiscard]] std::optional<clang::SourceLocation> find_change_of_course() const {
    const auto place_of = [&](const llvm::Instruction* at) {
      return unit_.setting.sources.origin_of(*at).location;
    };
    for (std::size_t index = 0; head_ != nullptr && index < head_->size(); ++index) {
      const Effect& effect = (*head_)[index];
      const bool reads_total =
          !effect.writes() && llvm::any_of(head_->effects.all(), [&](const Effect& other) {
            return head_->effects.may_conflict(effect, other);
          });
      // A counted loop's bound is the same throughout, so if it throws it does so before any task.
      const bool throws_late =
          effect.kind == Kind::Hidden && site_.head.construct != Construct::CountedLoop;
      if ((effect.writes() && !is_reduction(effect)) || reads_total || throws_late)
        return place_of(effect.at);
    }
    if (site_.head.item != nullptr) return {};
    for (const llvm::Argument& each : unit_.effects.region().function->args()) {
      if (unit_.effects.region().parameters[each.getArgNo()].role != Parameter::Role::Item)
        continue;
      const std::vector<PrivateWrite>& writes = unit_.effects.pointers().writes_to(&each);
      if (!writes.empty()) return place_of(writes.front().at);
      const bool is_lost = unit_.effects.pointers().escapes(&each) || unit_.effects.has_unknown();
      if (is_lost && Uses(site_.body).of(site_.head.cursor).modified)
        return clang::SourceLocation();
    }
    const auto* loop = llvm::dyn_cast<clang::ForStmt>(site_.loop);
    if (loop == nullptr) return {};
    // Nothing else may see the counter.
    const auto* declared = llvm::dyn_cast_or_null<clang::DeclStmt>(loop->getInit());
    const bool is_own = declared && llvm::is_contained(declared->decls(), site_.head.cursor);
    const bool is_lent = is_own ? Uses(declared).of(site_.head.cursor).lent
                                : work_.function->uses.of(site_.head.cursor).lent &&
                                      site_.head.cursor->getType()->isScalarType();
    return is_lent ? std::optional(clang::SourceLocation()) : std::nullopt;
  }

  [[nodiscard]] const char* own_source() const {
    switch (site_.head.construct) {
      case Construct::WorklistLoop:
      case Construct::OrderedLoop:
        return "worklist";
      case Construct::FrontierLoop:
        return "frontier";
      case Construct::ChannelLoop:
        return "channel";
      default:
        return "no library type";
    }
  }

  // The journal keeps adds in order, so they are no part of a footprint.
  [[nodiscard]] bool is_journaled(const Effect& effect) const {
    if (effect.object == "stage") {
      return llvm::none_of(unit_.effects.all(), [&](const Effect& other) {
        return other.object == "stage" && other.mode != effect.mode &&
               unit_.effects.may_meet(effect, other);
      });
    }
    return effect.mode == Mode::Accumulate || effect.kind == Kind::Part || effect.member == "round";
  }

  void assign_duties() {
    Peers writes;
    Peers adds;
    Peers others;
    for (const Effect& effect : unit_.effects.all()) {
      if (effect.mode == Mode::Accumulate) adds.push_back(&effect);
      if (effect.kind == Kind::Unknown || is_journaled(effect)) continue;
      others.push_back(&effect);
      if (effect.writes()) writes.push_back(&effect);
    }
    Peers in_head;
    for (std::size_t index = 0; head_ != nullptr && index < head_->size(); ++index) {
      // A checked build must know every total.
      head_->duties[index].recorded = head_->conflicts(index, others) ||
                                      (unit_.setting.writes_checkers && (*head_)[index].writes());
      if (head_->duties[index].recorded) in_head.push_back(&(*head_)[index]);
    }
    for (const Effect* each : others) {
      const Effect& effect = *each;
      const std::size_t index = each - unit_.effects.all().data();
      Duty& duty = unit_.duties[index];
      duty.mode = effect.writes() ? Mode::Write : Mode::Read;
      duty.alone =
          !effect.object.empty() && (effect.object == own_source() || unit_.conflicts(index, adds));
      const bool stands_alone = effect.writes() && effect.kind != Kind::Contents;
      duty.recorded = stands_alone || unit_.conflicts(index, effect.writes() ? others : writes) ||
                      unit_.conflicts(index, in_head);
      has_stages_ |= effect.object == "stage";
    }
    Peers compared = others;
    llvm::append_range(compared, in_head);
    unit_.settle_duties(writes, compared);
    // A task that writes what the head reads runs alone, so the head's loads need no gate.
    if (head_ != nullptr) head_->settle_duties({}, others);
  }

  bool inspect_head() {
    if (head_ == nullptr || head_->recorded().empty()) return true;
    const Inspector inspector = head_->inspect(Unit::Reach::Wide);
    for (const std::size_t index : head_->indices()) {
      if (!head_->gives_up(inspector, index)) continue;
      refuse(head_->finding(index, Problem::LoopHead, keyword_).cause);
      return false;
    }
    work_.code.head_inspector = inspector.body;
    return true;
  }

  bool find_shared_variable() {
    Limits limits = unit_.limits(Unit::Reach::Wide);
    limits.without_item = true;
    const Computability without_item(unit_.effects, limits);
    const Flow& flow = unit_.effects.flow();
    for (const std::size_t index : unit_.indices()) {
      const Effect& effect = unit_[index];
      const llvm::BasicBlock* block = effect.at->getParent();
      if (!unit_.duties[index].recorded || !effect.writes() || !flow.unconditional(block) ||
          flow.loop_of(block) != nullptr)
        continue;
      const bool is_fixed =
          effect.address != nullptr && effect.bytes() != unknown_size &&
          effect.mode != Mode::WritePart &&
          llvm::all_of(effect.targets,
                       [](const Target& each) {
                         return each.offsets().period == 0 &&
                                llvm::isa<llvm::Argument, llvm::GlobalVariable>(each.root);
                       }) &&
          effect.targets.size() == 1 && without_item.usable(effect.address, block);
      if (effect.kind != Kind::Hidden && !is_fixed) continue;
      Finding finding = unit_.finding(index, Problem::SharedVariable, keyword_);
      const auto* sum = llvm::dyn_cast_or_null<clang::CompoundAssignOperator>(
          unit_.setting.sources.origin_of(*effect.at).expression);
      const auto* name =
          sum ? llvm::dyn_cast<clang::DeclRefExpr>(sum->getLHS()->IgnoreParens()) : nullptr;
      if (name && sum->getOpcode() == clang::BO_AddAssign &&
          name->getType()->isRealFloatingType()) {
        finding.problem = Problem::FloatingPointSum;
        finding.detail = name->getType().getCanonicalType().getAsString();
        finding.declaration = name->getDecl()->getLocation();
      }
      work_.findings.push_back(std::move(finding));
      return true;
    }
    return false;
  }

  void add_outline(const Inspector& inspector) {
    if (!site_.head.has_outline && site_.head.item == nullptr) return;
    const Outline outline = outline_of(unit_, site_.head.stride);
    work_.code.outliner = outline.body;
    if (site_.head.has_outline && outline.may_prove_apart) work_.code.plan = Plan::Independent;
    for (const std::size_t index : unit_.indices()) {
      const Duty& duty = unit_.duties[index];
      work_.report.writes_neighbors |= site_.head.construct == Construct::FrontierLoop &&
                                       duty.recorded && unit_[index].writes() &&
                                       !outline.located[index].by_item &&
                                       inspector.located[index].precision != Precision::HiddenState;
    }
  }

  void add_promises() {
    std::set<std::string>& traits = work_.code.traits;
    if (site_.clause(Keyword::Anyorder) != nullptr && !has_stages_) traits.insert("any_order");
    if (site_.clause(Keyword::Stablesource) != nullptr) traits.insert("stable_source");
    if (const Unit* test = work_.safe_test.unit.get()) {
      const Peers tasks = unit_.recorded();
      const bool is_steady = llvm::all_of(test->indices(), [&](std::size_t index) {
        const Effect& effect = (*test)[index];
        return effect.member == "earliest" ||
               (!effect.writes() && effect.object.empty() && !test->conflicts(index, tasks));
      });
      if (is_steady && !unit_.effects.has_unknown()) traits.insert("steady_safe_test");
    }
    work_.report.no_adds = !traits.contains("pushes");
    work_.report.structure_based = !traits.contains("checks_loads") && !traits.contains("grows");
    work_.report.local_safe_test = traits.contains("steady_safe_test");
  }

  TaskWork& work_;
  Site& site_;
  Unit& unit_;
  Unit* head_;
  clang::SourceLocation keyword_;
  bool has_stages_ = false;
};

}  // namespace

// Values that a closure holds can stay in registers, whatever the body stores.
void choose_copies(TaskWork& loop) {
  const Uses in_loop(loop.site->loop);
  for (const Capture& capture : loop.body.made.captures) {
    const auto* variable = llvm::dyn_cast_or_null<clang::VarDecl>(capture.variable);
    if (capture.kind != Capture::Kind::Variable || variable == nullptr || !capture.is_scalar ||
        capture.through_closure)
      continue;
    const bool is_plain = !variable->getType()->isReferenceType() &&
                          !variable->getType().isVolatileQualified() && !variable->isImplicit();
    const auto& parameters = loop.body.unit->effects.region().parameters;
    const bool is_named = llvm::any_of(parameters, [&](const Parameter& each) {
      return each.identity == variable && each.name == variable->getName();
    });
    if (is_plain && is_named && !loop.function->uses.of(variable).lent &&
        !in_loop.of(variable).modified)
      loop.copies.insert(variable->getNameAsString());
  }
}

void plan_loop(TaskWork& loop) { LoopPlanner(loop).plan(); }

void report_conflicts(TaskWork& task, const std::vector<std::size_t>& entries,
                      const TaskWork& other, const std::vector<std::size_t>& other_entries) {
  const Unit& own = *task.body.unit;
  const Unit& peer = *other.body.unit;
  const auto counts = [](const Unit& unit, std::size_t index) {
    return (unit.duties[index].recorded || !unit.duties[index].classes.empty()) &&
           unit[index].kind != Kind::Part;
  };
  std::set<std::pair<std::size_t, std::size_t>> pairs;
  for (const std::size_t a : own.indices()) {
    for (std::size_t b = 0; counts(own, a) && b < peer.size(); ++b) {
      const bool is_mirrored = &task == &other && entries[a] > entries[b];
      if (counts(peer, b) && !is_mirrored && own.effects.may_conflict(own[a], peer[b]))
        pairs.insert({entries[a], other_entries[b]});
    }
  }
  for (const auto& [access, other_access] : pairs)
    task.report.conflicts.push_back({access, other.report_index, other_access});
}

}  // namespace svs::analysis
