// The inspectors of a scope's statement tasks, and the waits of the plain code between them.
#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/IR/IntrinsicInst.h>

#include "analysis/plans/work.hpp"

namespace svs::analysis {
namespace {

using Kind = Effect::Kind;

// Larger objects cost more to copy than to wait for.
constexpr std::uint64_t largest_copy = 64;

// The planner compares each access of a task with all of the function's others.
constexpr std::size_t most_accesses = 4000;

bool is_over_budget(const ScopeWork& scope) {
  std::size_t accesses = 0;
  for (const TaskWork* task : scope.tasks)
    accesses += task->body.unit ? task->body.unit->size() : 0;
  return accesses > most_accesses;
}

// Whether the object's address goes nowhere but into reads.
bool is_only_read(const llvm::Value& object) {
  llvm::SmallSetVector<const llvm::Value*, 8> pointers;
  pointers.insert(&object);
  for (std::size_t next = 0; next < pointers.size(); ++next) {
    for (const llvm::User* user : pointers[next]->users()) {
      if (llvm::isa<llvm::GetElementPtrInst, llvm::PHINode, llvm::SelectInst>(user) ||
          is(user, Primitive::Within)) {
        pointers.insert(user);
      } else if (!llvm::isa<llvm::LoadInst, llvm::MemTransferInst>(user) &&
                 !is(user, Primitive::Owned) && !is(user, Primitive::Stated) &&
                 !is(user, Primitive::Barrier) && !is(user, Primitive::Compare)) {
        return false;
      }
    }
  }
  return true;
}

bool is_on_variable(const Effect& effect, const llvm::Argument& variable) {
  return llvm::any_of(effect.targets, [&](const Target& each) { return each.root == &variable; });
}

class ScopePlanner {
 public:
  explicit ScopePlanner(ScopeWork& scope) : scope_(scope) {
    llvm::copy_if(scope.tasks, std::back_inserter(tasks_),
                  [](const TaskWork* each) { return each->body.unit != nullptr; });
  }

  void plan() {
    if (is_over_budget(scope_)) {
      TaskWork& first = *tasks_.front();
      first.findings = {finding_at(Problem::OverBudget, first.site->task.location(),
                                   "the accesses of all the statement tasks in a function")};
      return;
    }
    // A task that always runs alone is over before anything else starts, and so conflicts with
    // nothing.
    llvm::erase_if(tasks_, [](TaskWork* task) {
      Unit& unit = *task->body.unit;
      if (!unit.effects.has_unknown()) return false;
      const Inspector inspector = unit.inspect(Unit::Reach::Wide);
      if (!unit.always_gives_up(inspector)) return false;
      task->findings = unit.obstacles(inspector, task->site->task.location());
      unit.report(inspector, task->report);
      return true;
    });
    if (tasks_.empty()) return;
    list_effects();
    const Peers& running = of_tasks_;
    for (PlainWork& plain : scope_.plain) assign_duties(plain, running);
    for (TaskWork* task : tasks_) assign_duties(*task);
    for (TaskWork* task : tasks_) give_classes(*task);
    std::vector<std::vector<std::size_t>> entries;
    for (TaskWork* task : tasks_) entries.push_back(finish(*task));
    for (const auto [index, task] : llvm::enumerate(tasks_)) {
      for (std::size_t other = index + (task->site->repeats ? 0 : 1); other < tasks_.size();
           ++other) {
        report_conflicts(*task, entries[index], *tasks_[other], entries[other]);
      }
    }
    const bool may_throw =
        llvm::any_of(running, [](const Effect* each) { return is(each->at, Primitive::Throw); });
    for (PlainWork& plain : scope_.plain) finish(plain, may_throw && plain.code->has_handler);
  }

 private:
  static bool is_copied(const TaskWork& task, const Effect& effect) {
    const std::vector<Parameter>& parameters = task.body.unit->effects.region().parameters;
    return !effect.targets.empty() && llvm::all_of(effect.targets, [&](const Target& each) {
      const auto* variable = llvm::dyn_cast<llvm::Argument>(each.root);
      return variable != nullptr && task.copies.contains(parameters[variable->getArgNo()].name);
    });
  }

  void list_effects() {
    for (const TaskWork* task : tasks_) {
      const std::size_t first = of_tasks_.size();
      for (const Effect& effect : task->body.unit->effects.all()) {
        if (!is_copied(*task, effect)) of_tasks_.push_back(&effect);
      }
      shares_[task] = {first, of_tasks_.size()};
    }
  }

  // Those of the tasks that can be outstanding beside `one`.
  [[nodiscard]] Peers effects_of_tasks(const TaskWork* one) const {
    Peers peers = of_tasks_;
    const auto [first, last] = shares_.at(one);
    if (!one->site->repeats) peers.erase(peers.begin() + first, peers.begin() + last);
    return peers;
  }

  // An inspector runs beside tasks, so even a container that only grows must be still first. And it
  // holds up the code that spawns them, so it repeats as little of its task as it can.
  static void settle_duties(Unit& unit, const Peers& running, const Peers& compared) {
    unit.settle_duties(running, compared);
    for (const std::size_t index : unit.indices()) {
      const auto changes = [&](const Effect* other) {
        return other->writes() && other->kind == Kind::Owned &&
               unit.effects.may_meet(unit[index], *other);
      };
      Duty& duty = unit.duties[index];
      duty.decisive = false;
      duty.spares_walks = !unit[index].writes();
      if (unit[index].kind == Kind::Owned && duty.trust == Trust::Fully &&
          llvm::any_of(running, changes))
        duty.trust = Trust::AfterGate;
    }
  }

  void assign_duties(PlainWork& plain, const Peers& running) {
    Unit* unit = plain.piece.unit.get();
    if (unit == nullptr) return;
    for (const std::size_t index : unit->indices())
      unit->duties[index].recorded = unit->conflicts(index, running);
    settle_duties(*unit, running, running);
    llvm::append_range(in_plain_code_, unit->recorded());
  }

  void assign_duties(TaskWork& task) {
    Unit& unit = *task.body.unit;
    const Peers running = effects_of_tasks(&task);
    Peers compared = running;
    llvm::append_range(compared, in_plain_code_);
    for (const std::size_t index : unit.indices()) {
      const Effect& effect = unit[index];
      if (effect.kind == Kind::Unknown || is_copied(task, effect)) continue;
      // The inspector tests its loads against the task's own writes, and the executor needs to see
      // each library object.
      const bool hides_loads = effect.writes() && effect.kind != Kind::Contents &&
                               llvm::any_of(unit.effects.all(), [&](const Effect& other) {
                                 return &other != &effect && unit.effects.may_meet(effect, other);
                               });
      unit.duties[index].recorded = hides_loads || !effect.object.empty() ||
                                    effect.kind == Kind::Hidden || unit.conflicts(index, compared);
      // The footprint of a task that throws would lack the writes that later tasks depend on.
      unit.duties[index].alone_if_sure = is(effect.at, Primitive::Throw) && !unit.effects.catches();
    }
    settle_duties(unit, running, compared);
  }

  // An access with no known address stands for all of its type: it and every access that it may
  // meet get a location of their own to conflict on.
  void give_classes(TaskWork& task) {
    Unit& unit = *task.body.unit;
    const Inspector inspector = unit.inspect(Unit::Reach::Precise);
    const Peers running = effects_of_tasks(&task);
    std::map<std::tuple<const void*, const void*, bool, std::vector<const void*>>, unsigned>
        numbers;
    for (const std::size_t index : unit.indices()) {
      const Effect& effect = unit[index];
      if (!unit.is_unbounded(inspector, index) || !effect.object.empty() ||
          effect.kind == Kind::Part)
        continue;
      std::vector<const void*> roots;
      for (const Target& each : effect.targets) roots.push_back(each.place.base);
      const auto [entry, is_new] =
          numbers.try_emplace({effect.tag, effect.shape.get(), effect.writes(), roots}, classes_);
      classes_ += is_new ? 1 : 0;
      const Mode own = !effect.writes()                ? Mode::Read
                       : effect.kind == Kind::Contents ? Mode::WritePart
                                                       : Mode::Write;
      unbounded_.insert(&effect);
      add_class(unit.duties[index], entry->second, own);
      for (TaskWork* each : tasks_) join_class(*each->body.unit, effect, entry->second);
      for (PlainWork& each : scope_.plain) {
        if (each.piece.unit) join_class(*each.piece.unit, effect, entry->second);
      }
      // Tasks that hold tasks still gain, and contents have their owner's exact footprint.
      if (effect.kind != Kind::Contents && !unit.effects.nests_tasks() && task.findings.empty() &&
          unit.conflicts(index, running)) {
        task.findings.push_back(
            unit.finding(index, Problem::UnboundedAddress, task.site->task.location()));
      }
    }
  }

  static void add_class(Duty& duty, unsigned number, Mode mode) {
    if (!llvm::is_contained(duty.classes, std::pair(number, mode)))
      duty.classes.emplace_back(number, mode);
  }

  // The modes are such that the accesses which join a class do not conflict with each other.
  static void join_class(Unit& unit, const Effect& unbounded, unsigned number) {
    for (const std::size_t index : unit.indices()) {
      Duty& duty = unit.duties[index];
      if (&unit[index] == &unbounded || !unit.effects.may_conflict(unit[index], unbounded))
        continue;
      if (duty.recorded) add_class(duty, number, unbounded.writes() ? Mode::Read : Mode::WritePart);
      if (unbounded.writes() && !llvm::is_contained(duty.written_classes, number))
        duty.written_classes.push_back(number);
    }
  }

  std::vector<std::size_t> finish(TaskWork& task) {
    Unit& unit = *task.body.unit;
    for (const std::size_t index : unit.indices())
      unit.duties[index].recorded &= !unbounded_.contains(&unit[index]);
    const Inspector inspector = unit.inspect(Unit::Reach::Precise);
    llvm::append_range(task.findings, unit.obstacles(inspector, task.site->task.location()));
    if (!unit.always_gives_up(inspector)) task.code = unit.code_of(inspector);
    if (task.site->clause(Keyword::Anyorder) != nullptr) task.code.traits.insert("any_order");
    task.by_value = unit.values_only();
    return unit.report(inspector, task.report);
  }

  static void finish(PlainWork& plain, bool waits_for_all) {
    const Unit* unit = waits_for_all ? nullptr : plain.piece.unit.get();
    plain.is_needed = unit == nullptr || unit->effects.has_unknown() || !unit->recorded().empty();
    if (unit == nullptr || !plain.is_needed) return;
    const Inspector inspector = unit->inspect(Unit::Reach::Wide);
    if (unit->always_gives_up(inspector)) return;
    plain.wait = unit->code_of(inspector);
    plain.wait.checker.clear();
    plain.by_value = unit->values_only();
  }

  ScopeWork& scope_;
  std::vector<TaskWork*> tasks_;
  Peers of_tasks_;
  llvm::DenseMap<const TaskWork*, std::pair<std::ptrdiff_t, std::ptrdiff_t>> shares_;  // of that
  Peers in_plain_code_;
  llvm::DenseSet<const Effect*> unbounded_;
  unsigned classes_ = 0;
};

}  // namespace

// A task sees the value that it would have seen sequentially, and the code after it need not wait.
void choose_copies(ScopeWork& scope) {
  if (is_over_budget(scope)) return;
  Peers writes;
  for (const TaskWork* task : scope.tasks) {
    if (task->body.unit == nullptr) continue;
    for (const Effect& effect : task->body.unit->effects.all()) {
      if (effect.writes()) writes.push_back(&effect);
    }
  }
  for (TaskWork* task : scope.tasks) {
    if (task->body.unit == nullptr) continue;
    const Unit& unit = *task->body.unit;
    const Uses in_task(task->site->body);
    const bool has_unknown = unit.effects.has_unknown();
    for (const llvm::Argument& argument : unit.effects.region().function->args()) {
      const Parameter& parameter = unit.effects.region().parameters[argument.getArgNo()];
      if (parameter.naming == Naming::Reference || parameter.name.empty() ||
          parameter.size > largest_copy)
        continue;
      const auto* variable = static_cast<const clang::ValueDecl*>(parameter.identity);
      if (parameter.name != variable->getName()) continue;
      const clang::QualType type = variable->getType();
      const clang::CXXRecordDecl* record = type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
      if (!type.isTriviallyCopyConstructibleType(variable->getASTContext()) ||
          type.isVolatileQualified() || (record && record->hasMutableFields()))
        continue;
      const bool is_written = llvm::any_of(unit.indices(), [&](std::size_t index) {
        return is_on_variable(unit[index], argument) &&
               (unit[index].writes() || unit.conflicts(index, writes));
      });
      // Handed by mutable reference to code under `touches`, it may be written without a trace.
      const bool is_handed = in_task.of(variable).modified &&
                             llvm::any_of(argument.users(), [](const llvm::User* each) {
                               return is(each, Primitive::Stated);
                             });
      if (!is_written && !is_handed && is_only_read(argument) &&
          (parameter.naming == Naming::Sealed || !has_unknown))
        task->copies.insert(parameter.name);
    }
  }
}

void plan_scope(ScopeWork& scope) { ScopePlanner(scope).plan(); }

}  // namespace svs::analysis
