// What tells types apart: the names of local ones, which each compiler and each part of Clang
// numbers as it meets them, and the addresses of tags and of virtual tables.
#include <memory>

#include "../digest.hpp"
#include "../statements/slowly.hpp"

#include <svs/keywords.hpp>

struct Action {
  virtual ~Action() = default;
  virtual void apply(Word* cells) const = 0;
};

template <class Item>
void bump(Word* cells, int place) {
  // plan: serialized, warning: serialized
  task cells[Item::place] = slowly(cells[Item::place] + 1);
  show("instance", cells[place]);
}

void namesakes_in_containers() {
  {
    struct Item {
      Word value;
    };
    Item item{};
    task item.value = slowly(1);  // plan: inspected
    show("first", item.value);
  }
  {
    struct Item {
      Word value;
    };
    std::vector<Item> items(3);
    task {  // plan: inspected
      if (slowly(2) != 0) items.push_back({4});
    }
    show("second", items.size());
  }
}

void namesakes_with_virtual_functions() {
  std::vector<std::unique_ptr<Action>> actions;
  {
    struct Step : Action {
      void apply(Word* cells) const override { cells[0] = slowly(cells[0]); }
    };
    actions.push_back(std::make_unique<Step>());
  }
  {
    struct Step : Action {
      void apply(Word* cells) const override { cells[1] = slowly(cells[1] + 1); }
    };
    actions.push_back(std::make_unique<Step>());
  }
  Word cells[2] = {};
  for (int i = 0; i < 2; ++i) {
    const Action* const action = actions[i].get();
    task action->apply(cells);  // plan: serialized, warning: serialized
    show("virtual", cells[i]);
  }
}

void namesakes_as_arguments() {
  Word cells[2] = {};
  struct Item {
    enum { place = 0 };
  };
  using Outer = Item;
  {
    struct Item {
      enum { place = 1 };
    };
    bump<Item>(cells, 1);
  }
  bump<Outer>(cells, 0);
}

template <class T>
inline constexpr char tag_of = 0;

// An inspector's own copy of a constant has another address.
void addresses_of_tags() {
  Word cells[2] = {};
  Word* const first = cells;
  const void* const tag = &tag_of<int>;
  task {  // plan: inspected
    if (tag == &tag_of<int>) first[0] = slowly(1);
  }
  show("tag", cells[0]);
}

struct Left {
  virtual void left(Word* cells) const = 0;
};
struct Right {
  virtual void right(Word* cells) const = 0;
};
struct Both : Left, Right {
  void left(Word* cells) const override { cells[0] = 1; }
  void right(Word* cells) const override { cells[1] = slowly(2); }
};

inline void call_either(const Left* a, const Right* b, Word* cells) {
  a != nullptr ? a->left(cells) : b->right(cells);
}

// Each function is the first in its table.
void second_base() {
  Word cells[2] = {};
  task {  // plan: serialized, warning: serialized
    const Both both;
    call_either(nullptr, &both, cells);
  }
  show("second base", cells[1]);
}

int main() {
  namesakes_in_containers();
  namesakes_with_virtual_functions();
  namesakes_as_arguments();
  addresses_of_tags();
  second_base();
}
