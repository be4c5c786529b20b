// A captured constant keeps its place in the closure.
// flags: -Wno-all -Wno-extra -Wno-error
#include "../../random/world.hpp"

#include <svs/keywords.hpp>

Word case_223(World& w, std::vector<Word>& alias, Word* raw) {
  std::vector<Word> own = counting(size);
  Word plain[size] = {};
  const Word limit = 50;
  const auto step = [&](Word v1) {
    stir(raw[std::min(limit, v1)], w.where[Word(w.where[(v1 + 2) % size]) % size]);
    {
      if ((v1 * 5) % 2 == 0) {
      } else {
        stir(alias[Word(either((v1 * 11), own[(v1 * 7) % size], plain[(v1 * 3) % size])) % size],
             Word(1));
      }
    }
  };
  // plan: reinspected
  task for (Word v3 = 0; v3 < 40; ++v3) step(v3);
  return w.state() + digest(own) + digest(plain);
}
const Listing listing_223(223, {case_223});

int main(int, char** words) { Listing::run_all(words[1]); }
