// Walks libstdc++'s containers by their layout.
#include <algorithm>
#include <set>
#include <svs/detail/inspect.hpp>
#include <vector>

namespace svs::detail {
namespace {

// A walk keeps its own stack: a chain of unique_ptr may be deeper than the thread's.
class walk {
 public:
  walk(footprint& out, slot_index slot, mode how, trust level)
      : out_(out), slot_(slot), how_(how), level_(level) {}

  inspection run(word first, word size, word count, const owner* shape) {
    SVS_DETAIL_CHECK(objects(first, size, count, shape));
    while (!pending_.empty()) {
      const elements next = pending_.back();
      pending_.pop_back();
      SVS_DETAIL_CHECK(objects(next.first, next.size, next.count, next.shape));
    }
    // Added last, so that the walk's own writes do not fail its checks.
    for (const access& bytes : found_) out_.add(slot_, how_, bytes.begin, bytes.end - bytes.begin);
    return inspection::complete;
  }

 private:
  struct elements {
    word first;
    word size;
    word count;
    const owner* shape;
  };

  static word field(word object, word index) { return load<word>(object + index * sizeof(word)); }

  inspection check(word begin, word size) {
    if (!out_.step()) return inspection::alone;
    if (level_ == trust::fully) return inspection::complete;
    return level_ == trust::after_gate ? out_.check_gate(begin, size)
                                       : out_.check_load(slot_, begin, size);
  }

  void found(word begin, word size) {
    if (level_ == trust::after_checks) {
      found_.push_back({begin, begin + size, slot_, how_});
    } else {
      out_.add(slot_, how_, begin, size);
    }
  }

  void holds(word first, word count, const owner& member) {
    if (member.inner != nullptr && count != 0) {
      pending_.push_back({first, member.element_size, count, member.inner});
    }
  }

  inspection node(word address, word link_bytes, const owner& member) {
    SVS_DETAIL_CHECK(check(address, link_bytes));
    found(address, member.extent + member.element_size);
    holds(address + member.extent, 1, member);
    return inspection::complete;
  }

  inspection objects(word first, word size, word count, const owner* shape) {
    for (word index = 0; index < count; ++index) {
      for (const owner* member = shape; member != nullptr; member = member->next) {
        SVS_DETAIL_CHECK(contents(first + index * size + member->offset, *member));
      }
    }
    return inspection::complete;
  }

  inspection contents(word at, const owner& member) {
    constexpr word header_words[] = {0, 3, 5, 3, 10, 1, 6, 4, 1};
    SVS_DETAIL_CHECK(check(at, header_words[static_cast<int>(member.kind)] * sizeof(word)));
    const word size = member.element_size;
    switch (member.kind) {
      case owner_kind::array:
        holds(at, member.extent, member);
        break;
      case owner_kind::vector:
        found(field(at, 0), field(at, 2) - field(at, 0));
        holds(field(at, 0), (field(at, 1) - field(at, 0)) / size, member);
        break;
      case owner_kind::bit_vector:
        found(field(at, 0), field(at, 4) - field(at, 0));
        break;
      case owner_kind::string:
        if (field(at, 0) != at + 2 * sizeof(word)) found(field(at, 0), (field(at, 2) + 1) * size);
        break;
      case owner_kind::deque:
        return deque(at, member);
      case owner_kind::list:
        for (word link = field(at, 0); link != at && link != 0; link = field(link, 0)) {
          SVS_DETAIL_CHECK(node(link, sizeof(word), member));
        }
        break;
      case owner_kind::tree:
        for (word link = field(at, 3); link != at + sizeof(word) && link != 0;
             link = tree_next(link)) {
          SVS_DETAIL_CHECK(node(link, 4 * sizeof(word), member));
        }
        break;
      case owner_kind::hash_table:
        found(field(at, 0), field(at, 1) * sizeof(word));
        for (word link = field(at, 2); link != 0; link = field(link, 0)) {
          SVS_DETAIL_CHECK(node(link, sizeof(word), member));
        }
        break;
      case owner_kind::unique_pointer:
        if (field(at, 0) == 0) break;
        found(field(at, 0), size);
        holds(field(at, 0), 1, member);
        break;
    }
    return inspection::complete;
  }

  // The header is the map, its length, and two iterators: current, first, last, node.
  inspection deque(word at, const owner& member) {
    if (field(at, 0) == 0) return inspection::complete;
    found(field(at, 0), field(at, 1) * sizeof(word));
    const word block_size = field(at, 4) - field(at, 3);
    for (word entry = field(at, 5); entry <= field(at, 9); entry += sizeof(word)) {
      SVS_DETAIL_CHECK(check(entry, sizeof(word)));
      const word block = field(entry, 0);
      const word begin = entry == field(at, 5) ? field(at, 2) : block;
      const word end = entry == field(at, 9) ? field(at, 6) : block + block_size;
      found(block, block_size);
      holds(begin, (end - begin) / member.element_size, member);
    }
    return inspection::complete;
  }

  footprint& out_;
  slot_index slot_;
  mode how_;
  trust level_;
  std::vector<elements> pending_;
  std::vector<access> found_;
};

const std::_Rb_tree_node_base* tree_node(word node) {
  return reinterpret_cast<const std::_Rb_tree_node_base*>(node);
}

}  // namespace

inspection add_owned(footprint& out, slot_index slot, mode how, word first, word size, word count,
                     const owner* shape, trust level) {
  if (!out.wants(slot) || first < lowest_address) return inspection::complete;
  SVS_DETAIL_CHECK(walk(out, slot, how, level).run(first, size, count, shape));
  out.add(slot, how, first, size * count);
  return inspection::complete;
}

inspection add_c_string(footprint& out, slot_index slot, word first, trust level) {
  if (!out.wants(slot) || first < lowest_address) return inspection::complete;
  word end = first;
  do {
    if (level != trust::fully) SVS_DETAIL_CHECK(out.check_load(slot, end, 1));
  } while (load<char>(end++) != 0);
  out.add(slot, mode::read, first, end - first);
  return inspection::complete;
}

word tree_next(word node) { return address_of(std::_Rb_tree_increment(tree_node(node))); }
word tree_previous(word node) { return address_of(std::_Rb_tree_decrement(tree_node(node))); }

}  // namespace svs::detail
