#include "translator/rewrite/site_table.hpp"

#include <llvm/ADT/StringExtras.h>

#include "translator/driver/text.hpp"

namespace svs::translator {
namespace {

using driver::string_literal;

constexpr const char* inspector_signature =
    "inspection @(environment variables, const void* item, footprint& out)";
constexpr const char* outliner_signature =
    "void @(environment variables, const cursor_values& cursor, outline& out)";

// The user's own warning options apply to the whole file, and generated code is no one's to mend.
std::string without_warnings(const std::string& code) {
  std::string text =
      "#pragma GCC diagnostic push\n#ifdef __clang__\n#pragma GCC diagnostic ignored "
      "\"-Weverything\"\n#else\n";
  for (const char* name : {"unused-parameter",
                           "unused-variable",
                           "unused-but-set-variable",
                           "unused-function",
                           "shadow",
                           "conversion",
                           "sign-conversion",
                           "float-equal",
                           "useless-cast",
                           "missing-field-initializers",
                           "overlength-strings",
                           "array-bounds",
                           "stringop-overflow",
                           "stringop-overread",
                           "null-dereference",
                           "type-limits",
                           "tautological-compare",
                           "deprecated-declarations",
                           "double-promotion",
                           "duplicated-branches"}) {
    text += std::string("#pragma GCC diagnostic ignored \"-W") + name + "\"\n";
  }
  return text + "#endif\nnamespace svs::detail {\nnamespace {\n" + code +
         "}  // namespace\n}  // namespace svs::detail\n#pragma GCC diagnostic pop\n";
}

std::size_t index_in(std::vector<std::string>& list, llvm::StringRef entry) {
  if (!llvm::is_contained(list, entry)) list.push_back(entry.str());
  return llvm::find(list, entry) - list.begin();
}

std::string global_function(std::size_t index) {
  return "word global_" + std::to_string(index) + "()";
}

}  // namespace

std::string SiteTable::add_function(const std::string& name, const char* signature,
                                    const std::string& body, std::vector<std::string>& variables) {
  if (body.empty()) return "nullptr";
  const auto [result, parameters] = llvm::StringRef(signature).split('@');
  definitions_ += (result + name + parameters + " {\n").str();
  for (llvm::StringRef rest = body; !rest.empty();) {
    const llvm::StringRef plain = rest.take_until(
        [](char each) { return each == analysis::variable_mark || each == analysis::global_mark; });
    definitions_ += plain;
    if (plain.size() == rest.size()) break;
    const char mark = rest[plain.size()];
    const auto [expression, after] = rest.drop_front(plain.size() + 1).split(mark);
    definitions_ +=
        mark == analysis::variable_mark
            ? "address_of(variables[" + std::to_string(index_in(variables, expression)) + "])"
            : "global_" + std::to_string(index_in(globals_, expression)) + "()";
    rest = after;
  }
  definitions_ += "}\n";
  return name;
}

void SiteTable::add_site(const std::string& name, const analysis::Descriptor& descriptor,
                         const analysis::Code& code, std::vector<std::string>& variables) {
  static constexpr const char* plans[] = {"independent", "inspected", "reinspected", "serialized"};
  std::string inspector =
      add_function(name + "_inspect", inspector_signature, code.inspector, variables);
  if (!code.wider_inspector.empty()) {
    inspector =
        "inspect_or_widen<" + inspector + ", " +
        add_function(name + "_widen", inspector_signature, code.wider_inspector, variables) + ">";
  }
  const std::string outliner =
      add_function(name + "_outline", outliner_signature, code.outliner, variables);
  const std::string head =
      add_function(name + "_head", inspector_signature, code.head_inspector, variables);
  const std::string checker =
      add_function(name + "_check", inspector_signature, code.checker, variables);
  std::vector<std::string> slots;
  for (const analysis::Slot& slot : code.slots) {
    slots.push_back("{" + string_literal(slot.text) + ", " + string_literal(slot.file) + ", " +
                    std::to_string(slot.line) + "}");
  }
  if (!slots.empty())
    definitions_ += "constexpr slot_source " + name + "_slots[] = {\n    " +
                    llvm::join(slots, ",\n    ") + "};\n";
  std::string traits = "0";
  for (const std::string& each : code.traits) traits += " | trait::" + each;
  definitions_ +=
      "constinit site " + name + "{" +
      llvm::join_items(", ", string_literal(descriptor.file), std::to_string(descriptor.line),
                       std::string("plan::") + plans[static_cast<int>(code.plan)], traits,
                       "0x" + llvm::utohexstr(code.checked_slots), inspector, outliner, head,
                       slots.empty() ? "nullptr" : name + "_slots", std::to_string(slots.size()),
                       checker) +
      "};\n\n";
}

SiteUse SiteTable::add(const analysis::Descriptor& descriptor) {
  const std::string name = "site_" + std::to_string(count_++);
  SiteUse use{"::svs::detail::" + name, {}};
  if (descriptor.key_arguments.empty()) {
    add_site(name, descriptor, descriptor.codes.front().second, use.variables);
  } else {
    std::string choices;
    for (const auto [index, entry] : llvm::enumerate(descriptor.codes)) {
      const std::string variant = name + "_" + std::to_string(index);
      add_site(variant, descriptor, entry.second, use.variables);
      choices += "{" + string_literal(entry.first) + ", &" + variant + "}, ";
    }
    add_site(name + "_other", descriptor, {}, use.variables);
    definitions_ += "constexpr keyed_site " + name + "[] = {" + choices + "{nullptr, &" + name +
                    "_other}};\n\n";
    use.site = "::svs::detail::site_for<" + use.site + ", " +
               llvm::join(descriptor.key_arguments, ", ") + ">()";
  }
  for (std::string& variable : use.variables) {
    if (descriptor.by_value.contains(variable))
      variable = "::svs::detail::copy_of(" + variable + ")";
  }
  return use;
}

std::string SiteTable::prologue(const std::set<std::string>& headers) const {
  std::string text = "#include <svs/detail/generated.hpp>\n";
  for (const std::string& each : headers) text += "#include <svs/detail/" + each + ".hpp>\n";
  std::string declarations;
  // Before the program's own constructors, which may make links.
  if (definitions_.find("add_reached(") != std::string::npos) {
    text += "#include <svs/detail/reach.hpp>\n";
    declarations += "[[gnu::constructor(101)]] void start_links() { watch_links(); }\n";
  }
  for (std::size_t index = 0; index < globals_.size(); ++index)
    declarations += global_function(index) + ";\n";
  return text + without_warnings(declarations + definitions_);
}

std::string SiteTable::epilogue() const {
  std::string definitions;
  for (const auto [index, expression] : llvm::enumerate(globals_)) {
    definitions += global_function(index) +
                   " { return reinterpret_cast<word>(__builtin_addressof(" + expression + ")); }\n";
  }
  return definitions.empty() ? "" : without_warnings(definitions);
}

}  // namespace svs::translator
