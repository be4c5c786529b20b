// Local and unnamed types, which each compiler, and each part of Clang, numbers as it meets them.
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

int main() {
  namesakes_in_containers();
  namesakes_with_virtual_functions();
  namesakes_as_arguments();
}
