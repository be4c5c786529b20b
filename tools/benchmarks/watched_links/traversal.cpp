// A task that may need a reachable set. That it is in the program makes every link report its
// target, which is what this benchmark times.
#include <vector>

#include <svs/keywords.hpp>

struct counted : svs::object {
  svs::link<counted> next{this};
  long visits = 0;
};

void visit_all(const std::vector<counted*>& lists) {
  task for (counted* first : lists) {
    for (counted* each = first; each != nullptr; each = each->next) ++each->visits;
  }
}
