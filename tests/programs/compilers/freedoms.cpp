// What C++ leaves to the compiler, and what the analysis must not take Clang's word for.
#include <cstddef>
#include <memory>
#include <new>
#include <stdexcept>

#include "../digest.hpp"
#include "../statements/slowly.hpp"

#include <svs/keywords.hpp>

// Clang 19 and GCC disagree on whether a derived class may use the padding at the end of `Body`.
struct Body {
  Body() = default;
  Word mass;
  int kind;
};
struct Ship : Body {
  int target;
  int decoy;
  int spare;
  int last;
};

namespace {

void tail_padding() {
  std::vector<Ship> ships(4);
  for (int i = 0; i < 4; ++i) ships[i].decoy = ships[i].spare = ships[i].last = i;
  std::vector<Word> damage(4);
  for (const Ship& ship : ships) {
    task damage[ship.target] = slowly(damage[ship.target] + ship.decoy);  // plan: inspected
  }
  show("padding", damage);
}

Word moves = 0;

struct Counted {
  explicit Counted(Word start) : value(start) {}
  Counted(Counted&& other) noexcept : value(other.value) { moves = slowly(moves); }
  Word value;
};

// Clang builds either variable in the result's place. GCC 12 moves it there.
Counted either(Word value) {
  if (value % 2 == 0) {
    Counted even(value);
    return even;
  }
  Counted odd(value * 3);
  return odd;
}

void elision() {
  std::vector<Word> cells(8);
  // plan: inspected
  task for (Word i = 0; i < 8; ++i) cells[i] = either(i).value;
  show("elision", mix(digest(cells), moves));
}

struct Roll {
  int faces[5];
};

struct Dice {
  int next() { return static_cast<int>(state++ % 4); }
  Roll roll() { return {{next(), 0, 0, 0, 0}}; }
  int place() { return cell(next(), next()); }
  static int cell(int row, int column) { return row * 4 + column; }
  static int cell(Roll row, Roll column) { return cell(row.faces[0], column.faces[0]); }
  Word state = 0;
};

int draw(Word* state) { return static_cast<int>((*state)++ % 4); }

// GCC evaluates arguments from the right, and Clang from the left.
void order_of_arguments() {
  std::vector<Word> board(16);
  Dice dice;
  task {  // plan: inspected
    const int place = dice.place();
    board[place] = slowly(board[place] + 1);
  }
  const Word first = mix(board[2], board[3]);
  const Word second = board[4];
  show("by this", mix(first, second));
  svs::sync();
  Word state = 2;
  Word* const source = &state;
  task {  // plan: inspected
    const int place = Dice::cell(draw(source), draw(source));
    board[place] = slowly(board[place] + 1);
  }
  show("by pointer", board[14]);
  svs::sync();
  dice.state = 1;
  task {  // plan: inspected
    const int place = Dice::cell(dice.roll(), dice.roll());
    board[place] = slowly(board[place] + 1);
  }
  show("in a struct", board[9]);
}

Word bumped(Word& cell) { return cell = slowly(cell + 1); }

// GCC makes the write before it finds that the index is out of range.
void exception_among_arguments() {
  const std::vector<Word> table(4);
  std::vector<Word> cells(2);
  // plan: inspected
  task for (int i = 0; i < 16; ++i) {
    try {
      static_cast<void>(mix(table.at(i), bumped(cells[i % 2])));
    } catch (const std::out_of_range&) {
    }
  }
  show("overtaken", cells);
}

void reused_storage() {
  const auto storage = std::make_unique<std::byte[]>(16);
  Word* const number = new (storage.get()) Word(5);
  Word result = 0;
  task result = *(slowly(3) % 2 == 2 ? &moves : number);  // plan: inspected
  const double* const real = new (storage.get()) double(0.5);
  Word* const again = new (storage.get() + 8) Word(7);
  Word other = 0;
  task other = *(slowly(4) % 2 == 2 ? &moves : again);  // plan: inspected
  std::construct_at(reinterpret_cast<double*>(storage.get() + 8), *real);
  show("reused", mix(result, other));
}

Word destroyed = 0;

struct Mishap {
  ~Mishap() { destroyed = slowly(destroyed); }
};

// The C++ library destroys an exception, where no instruction shows it.
void exception_objects() {
  std::vector<Word> cells(8);
  // plan: inspected, warning: serialized
  task for (Word i = 0; i < 8; ++i) {
    try {
      if (i != 3) throw Mishap();
    } catch (const Mishap&) {
      cells[i] = 1;
    }
  }
  show("exceptions", mix(digest(cells), destroyed));
}

}  // namespace

int main() {
  tail_padding();
  elision();
  order_of_arguments();
  exception_among_arguments();
  reused_storage();
  exception_objects();
}
