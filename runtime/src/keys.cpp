#include <string>
#include <svs/detail/keys.hpp>

namespace svs::detail {

site* find_site(const keyed_site* table, std::initializer_list<key_part> parts) {
  std::string key;
  for (const key_part& part : parts) {
    key += part.manner;
    // GCC starts the names of types that have no linkage with a star.
    key += part.name + (*part.name == '*' ? 1 : 0);
    if (part.is_numbered) key += std::to_string(part.number);
    key += ';';
  }
  for (; table->key != nullptr; ++table) {
    if (key == table->key) return table->where;
  }
  return nullptr;
}

}  // namespace svs::detail
