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

struct Entity {
  virtual ~Entity() = default;
};
struct Mortal {
  virtual ~Mortal() = default;
  Word health = 9;
};
struct Wall : Entity {};
struct Monster : Entity, Mortal {
  Word kills = 0;
};
struct Dragon final : Monster {
  int lair = 1;
};
// Its base is hidden, so no inspector answers for it.
struct Ghost : Entity, private Mortal {};

void casts() {
  std::vector<std::unique_ptr<Entity>> entities;
  entities.push_back(std::make_unique<Wall>());
  entities.push_back(std::make_unique<Monster>());
  entities.push_back(std::make_unique<Dragon>());
  entities.push_back(std::make_unique<Ghost>());
  entities.push_back(std::make_unique<Dragon>());
  entities.push_back(nullptr);
  std::vector<Word> lairs(2);
  // plan: inspected
  task for (Word i = 0; i < 200; ++i) {
    Entity* const entity = entities[scatter(i, 6)].get();
    if (auto* mortal = dynamic_cast<Mortal*>(entity)) mortal->health = mix(mortal->health, i);
    if (auto* monster = dynamic_cast<Monster*>(entity)) monster->kills = mix(monster->kills, i);
    if (auto* dragon = dynamic_cast<Dragon*>(entity)) lairs[dragon->lair] = mix(lairs[1], i);
  }
  for (const int index : {1, 2, 4}) {
    const auto& monster = dynamic_cast<const Monster&>(*entities[index]);
    show("casts", mix(mix(monster.health, monster.kills), lairs[1]));
  }
}

int main() {
  namesakes_in_containers();
  namesakes_with_virtual_functions();
  namesakes_as_arguments();
  addresses_of_tags();
  second_base();
  casts();
}
