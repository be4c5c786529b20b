#include "analysis/inspector/text.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/IntrinsicInst.h>

#include "analysis/inspector/operations.hpp"

namespace svs::analysis {
namespace {

using llvm::BasicBlock;
using llvm::dyn_cast;
using llvm::Instruction;
using llvm::Loop;
using Part = Slice::Part;

// Blocks follow one another in Flow::order(), each under a flag that says whether the task may
// reach it. A walked loop is a scope whose flags start afresh in each iteration. Most blocks share
// the flag of an earlier one, and so cost no text.
class Layout {
 public:
  Layout(const Slice& slice, Names& names, const Records& records)
      : slice_(slice),
        flow_(slice.computability().effects().flow()),
        names_(names),
        records_(records) {}

  std::string write() {
    for (BasicBlock* block : flow_.order()) choose_flag(block);
    std::size_t next = 0;
    return scope(nullptr, next, false, "  ");
  }

 private:
  static constexpr const char* always = "true";

  bool walks(const Loop* loop) const { return loop != nullptr && slice_.has(Part::Walk, loop); }
  bool needed(const llvm::Value* value) const { return slice_.has(Part::Value, value); }

  // The innermost walked loop at or around `loop`.
  const Loop* scope_of(const Loop* loop) const {
    while (loop != nullptr && !walks(loop)) loop = loop->getParentLoop();
    return loop;
  }
  const Loop* inner_scope(const BasicBlock* block) const { return scope_of(flow_.loop_of(block)); }
  // The scope in which the block's own flag lives: a header's says whether its loop is entered.
  const Loop* outer_scope(const BasicBlock* block) const {
    const Loop* loop = flow_.headed_by(block);
    return loop ? scope_of(loop->getParentLoop()) : inner_scope(block);
  }
  std::string inner_flag(const BasicBlock* block) const {
    return walks(flow_.headed_by(block)) ? always : flags_.lookup(block);
  }

  bool is_back_edge(const BasicBlock* from, const BasicBlock* to) const {
    return flow_.headed_by(to) != nullptr && flow_.headed_by(to)->contains(from);
  }

  bool is_conditional(const BasicBlock* from, const BasicBlock* to) const {
    return slice_.has(Part::Branch, from) ||
           (slice_.has(Part::FirstTest, from) && flow_.loop_of(from)->contains(to));
  }

  void choose_flag(BasicBlock* block) {
    const Loop* scope = outer_scope(block);
    const auto* earlier = flow_.dominators()[block]->getIDom();
    while (earlier != nullptr && inner_scope(earlier->getBlock()) != scope)
      earlier = earlier->getIDom();
    std::set<std::string> inherited;
    if (block->isEntryBlock()) {
      inherited = {always};
    } else if (earlier != nullptr && flow_.follows(block, earlier->getBlock())) {
      inherited = {inner_flag(earlier->getBlock())};
    } else {
      for (BasicBlock* from : llvm::predecessors(block)) {
        if (is_back_edge(from, block)) continue;
        inherited.insert(
            is_conditional(from, block) || inner_scope(from) != scope ? "" : inner_flag(from));
      }
    }
    const bool shares = inherited.size() == 1 && !inherited.begin()->empty();
    flags_[block] = shares ? *inherited.begin() : "at" + std::to_string(flow_.position(block));
    if (shares) return;
    owns_flag_.insert(block);
    declared_[scope].push_back(flags_[block] + " = false");
  }

  // Writes the blocks from order()[next] to the end of `loop`.
  std::string scope(const Loop* loop, std::size_t& next, bool repeated, const std::string& indent) {
    std::string text;
    if (const auto& flags = declared_[loop]; !flags.empty() && (loop == nullptr || walks(loop))) {
      text = indent + "bool " + llvm::join(flags, ", ") + ";\n";
    }
    const auto& order = flow_.order();
    while (next < order.size() && (loop == nullptr || loop->contains(order[next]))) {
      BasicBlock* block = order[next];
      const Loop* inner = flow_.headed_by(block);
      if (inner == nullptr || inner == loop) {
        text += guarded(inner_flag(block), contents(block), indent);
        ++next;
      } else if (walks(inner)) {
        text += walk(*inner, next, repeated, indent);
      } else if (!repeated && checks_itself(*inner)) {
        // A load must also be checked against the writes that follow it in the loop's body.
        text += indent + "for (int pass = 0; pass < 2; ++pass) {\n";
        text += scope(inner, next, true, indent + "  ") + indent + "}\n";
      } else {
        text += scope(inner, next, repeated, indent);
      }
    }
    return text;
  }

  bool checks_itself(const Loop& loop) const {
    return llvm::any_of(records_.self_checks(),
                        [&](const Instruction* each) { return loop.contains(each); });
  }

  std::string loop_name(const Loop& loop) const {
    return std::to_string(flow_.position(loop.getHeader()));
  }

  std::string walk(const Loop& loop, std::size_t& next, bool repeated, const std::string& indent) {
    const std::string again = "again" + loop_name(loop);
    const std::string calls = "calls" + loop_name(loop);
    std::string text = is_recursion(loop) ? indent + "activations " + calls + ";\n" : "";
    const std::string objects = "objects" + loop_name(loop);
    const bool is_short = slice_.computability().limits().short_walks.contains(&loop);
    if (is_short) text += indent + "word " + objects + " = 0;\n";
    text +=
        format("{0}for (bool {1} = {2}; {1};) ", indent, again, flags_.lookup(loop.getHeader())) +
        "{\n";
    text += format("{0}  {1} = false;\n{0}  if (!out.step()) return inspection::alone;\n", indent,
                   again);
    if (is_short)
      text += format("{0}  if (is_long_walk(++{1})) return inspection::alone;\n", indent, objects);
    text += scope(&loop, next, repeated, indent + "  ");
    if (is_recursion(loop)) {
      std::vector<std::string> resume{again + " = calls" + loop_name(loop) + ".pop() != 0;"};
      for (llvm::PHINode& phi : loop.getHeader()->phis()) {
        if (needed(&phi))
          resume.insert(resume.begin() + 1, names_.next(&phi) + " = " + calls + ".pop();");
      }
      text += guarded("!" + calls + ".empty()", resume, indent + "  ");
    }
    return text + indent + "}\n";
  }

  static std::string guarded(const std::string& flag, const std::vector<std::string>& lines,
                             const std::string& indent) {
    if (lines.empty()) return "";
    const std::string inner = flag == always ? indent : indent + "  ";
    const std::string body = inner + llvm::join(lines, "\n" + inner) + "\n";
    return flag == always ? body : indent + "if (" + flag + ") {\n" + body + indent + "}\n";
  }

  std::vector<std::string> contents(BasicBlock* block) {
    std::vector<std::string> lines;
    for (Instruction& each : *block) {
      if (const auto found = records_.statements().find(&each);
          found != records_.statements().end()) {
        llvm::append_range(lines, found->second);
      }
      if (needed(&each) && !llvm::isa<llvm::AllocaInst>(each)) lines.push_back(statement(each));
    }
    if (is_fork(block)) add_call(block, lines);
    for (BasicBlock* next : plain_successors(block)) {
      const std::string moves = edge(block, next);
      if (moves.empty()) continue;
      if (!is_conditional(block, next)) {
        lines.push_back(moves);
        continue;
      }
      const char* sign =
          block->getTerminator()->getSuccessor(0) == next ? " != 0) { " : " == 0) { ";
      lines.push_back("if (" + names_(condition_of(block)) + sign + moves + " }");
    }
    return lines;
  }

  void add_call(BasicBlock* block, std::vector<std::string>& lines) {
    auto* branch = llvm::cast<llvm::BranchInst>(block->getTerminator());
    const Loop* loop = flow_.headed_by(branch->getSuccessor(0));
    if (!walks(loop) || !is(branch->getCondition(), Primitive::Fork)) return;
    const std::string push = "calls" + loop_name(*loop) + ".push(";
    for (llvm::PHINode& phi : loop->getHeader()->phis()) {
      if (needed(&phi)) lines.push_back(push + names_(phi.getIncomingValueForBlock(block)) + ");");
    }
    lines.push_back(push + "1);");
  }

  std::string edge(BasicBlock* from, BasicBlock* to) {
    const bool goes_back = is_back_edge(from, to);
    if (goes_back && !walks(flow_.headed_by(to))) return "";
    std::vector<std::string> moves;
    for (llvm::PHINode& phi : to->phis()) {
      if (needed(&phi))
        moves.push_back(names_.next(&phi) + " = " + names_(phi.getIncomingValueForBlock(from)) +
                        ";");
    }
    if (goes_back) {
      moves.push_back("again" + loop_name(*flow_.headed_by(to)) + " = true;");
    } else if (owns_flag_.contains(to)) {
      moves.push_back(flags_.lookup(to) + " = true;");
    }
    return llvm::join(moves, " ");
  }

  std::string statement(Instruction& instruction) {
    if (llvm::isa<llvm::PHINode>(instruction))
      return names_(&instruction) + " = " + names_.next(&instruction) + ";";
    std::vector<std::string> tests;
    llvm::SmallVector<Source, 3> touched;
    llvm::append_range(touched, sources_of(instruction));
    auto* fill = dyn_cast<llvm::MemIntrinsic>(&instruction);
    auto* store = dyn_cast<llvm::StoreInst>(&instruction);
    if (fill) touched.push_back({fill->getDest(), fill->getLength()});
    if (store) {
      touched.push_back(
          {store->getPointerOperand(),
           llvm::ConstantInt::get(llvm::Type::getInt64Ty(store->getContext()), size_of(*store))});
    }
    for (const Source& each : touched) {
      if (std::string test = safety_test(slice_, names_, each, instruction); !test.empty())
        tests.push_back(test);
    }
    const std::string safe = llvm::join(tests, " && ");
    const auto operand = [&](unsigned index) { return names_(instruction.getOperand(index)); };
    if (store)
      return format("if ({0}) store_word<{1}>({2}, {3});", safe, size_of(*store), operand(1),
                    operand(0));
    if (fill) {
      return format("if ({0}) {1}_bytes({2}, {3}, {4});", safe,
                    llvm::isa<llvm::MemSetInst>(fill) ? "fill" : "copy", operand(0), operand(1),
                    operand(2));
    }
    const std::string value = value_of(instruction);
    return names_(&instruction) + " = " + (safe.empty() ? value : safe + " ? " + value + " : 0") +
           ";";
  }

  std::string value_of(Instruction& instruction) {
    const auto operand = [&](unsigned index) { return names_(instruction.getOperand(index)); };
    if (llvm::isa<llvm::LoadInst>(instruction)) {
      const std::string loaded = format("load_word<{0}>({1})", size_of(instruction), operand(0));
      const unsigned bits = bits_of(instruction.getType());
      return bits % 8 == 0 ? loaded : format("low_bits({0}, {1})", loaded, bits);
    }
    if (is(&instruction, Primitive::Compare))
      return format("compare_bytes({0}, {1}, {2})", operand(0), operand(1), operand(2));
    if (is(&instruction, Primitive::IsType) && detail_of(&instruction).contains('|')) {
      const std::string type = detail_of(&instruction).split('|').second.str();
      return format("has_type({0}, {1})", operand(0), names_.global("typeid(" + type + ")"));
    }
    return operation_text(instruction, names_).value_or("0");
  }

  const Slice& slice_;
  const Flow& flow_;
  Names& names_;
  const Records& records_;
  llvm::DenseMap<const BasicBlock*, std::string> flags_;
  llvm::DenseSet<const BasicBlock*> owns_flag_;
  std::map<const Loop*, std::vector<std::string>> declared_;
};

}  // namespace

std::string write_slice(const Slice& slice, Names& names, const Records& records) {
  return Layout(slice, names, records).write();
}

}  // namespace svs::analysis
