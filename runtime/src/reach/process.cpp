#include "reach/process.hpp"

#include <link.h>

#include <cstdint>
#include <span>
#include <string_view>

namespace svs::detail {
namespace {

bool needs_runtime(const ElfW(Dyn) * entries, ElfW(Addr) base) {
  ElfW(Addr) names = 0;
  for (const ElfW(Dyn)* each = entries; each->d_tag != DT_NULL; ++each) {
    if (each->d_tag == DT_STRTAB) names = each->d_un.d_ptr;
  }
  // Some loaders relocate the entry, and some do not.
  if (names < base) names += base;
  for (const ElfW(Dyn)* each = entries; each->d_tag != DT_NULL; ++each) {
    if (each->d_tag != DT_NEEDED) continue;
    const std::string_view name = reinterpret_cast<const char*>(names + each->d_un.d_val);
    if (name.starts_with("libsvs.so")) return true;
  }
  return false;
}

// The executable is the first module, and the only one that is looked at.
int look_at_executable(dl_phdr_info* module, std::size_t /*size*/, void* answer) {
  const auto self = reinterpret_cast<std::uintptr_t>(&whole_process_sees_runtime);
  for (const ElfW(Phdr) & segment : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
    const ElfW(Addr) start = module->dlpi_addr + segment.p_vaddr;
    *static_cast<bool*>(answer) |=
        (segment.p_type == PT_LOAD && self - start < segment.p_memsz) ||
        (segment.p_type == PT_DYNAMIC &&
         needs_runtime(reinterpret_cast<const ElfW(Dyn)*>(start), module->dlpi_addr));
  }
  return 1;
}

}  // namespace

bool whole_process_sees_runtime() {
  bool answer = false;
  dl_iterate_phdr(look_at_executable, &answer);
  return answer;
}

}  // namespace svs::detail
