// The sequential meaning of worklists, as the plain compiler builds it.
#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <random>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

// clang-format off
#include <svs/keywords.hpp>
// clang-format on

namespace {

using numbers = std::vector<int>;

template <class T>
std::vector<T> drained(svs::worklist<T>& list) {
  std::vector<T> items;
  for (T& item : list) items.push_back(std::move(item));
  return items;
}

template <class Key>
void compare_queue_with_multiset(unsigned key_range, Key (*key_of)(unsigned)) {
  std::mt19937 random(key_range);
  svs::detail::ordered_queue<Key, unsigned> queue;
  std::multiset<Key> model;
  for (int phase = 0; phase < 12; ++phase) {
    const unsigned push_share = phase % 3 == 0 ? 8 : 4;
    for (int step = 0; step < 2000; ++step) {
      if (model.empty() || random() % 10 < push_share) {
        const unsigned number = random() % key_range;
        queue.push({{key_of(number)}, number});
        model.insert(key_of(number));
      } else {
        const auto earliest = queue.pop();
        ASSERT_EQ(earliest.key.value, *model.begin());
        ASSERT_EQ(key_of(earliest.value), earliest.key.value);
        model.erase(model.begin());
      }
    }
  }
  EXPECT_EQ(queue.size(), model.size());
  queue.drain([&](unsigned number) { model.erase(model.find(key_of(number))); });
  EXPECT_TRUE(model.empty() && queue.empty());
}

TEST(OrderedQueue, AgreesWithAMultiset) {
  for (const unsigned key_range : {1U, 3U, 100U, 1000000U}) {
    compare_queue_with_multiset<unsigned>(key_range, [](unsigned number) { return number; });
    compare_queue_with_multiset<std::string>(
        key_range, [](unsigned number) { return std::to_string(number); });
  }
}

TEST(Worklist, IsFirstInFirstOutWithoutAKey) {
  svs::worklist list{1, 2, 3};
  numbers order;
  task for (const int& item : list) {
    for (int copy = 0; item == 2 && copy < 2; ++copy) list.push(7 + copy);
    order.push_back(item);
  }
  EXPECT_EQ(order, (numbers{1, 2, 3, 7, 8}));
  EXPECT_TRUE(list.empty());
}

TEST(Worklist, RunsNothingWhenEmpty) {
  svs::worklist<bool> list;
  for (const bool item : list)
    orderedby (item) ADD_FAILURE();
  EXPECT_EQ(list.size(), 0U);
}

TEST(Worklist, OrdersByEachPartOfTheKeyAmongOtherClauses) {
  svs::worklist<std::pair<int, std::string>> list{{2, "b"}, {1, "z"}, {2, "a"}};
  std::string order;
  task for (const auto& [rank, name] : list) safeif (rank > 0) orderedby (rank, name) stablesource {
    EXPECT_EQ(list.earliest().second, name);
    if (name == "z") list.push({2, "aa"});
    order += name + std::to_string(list.size());
  }
  EXPECT_EQ(order, "z3a2aa1b0");
}

TEST(Worklist, CopiesKeysThatAreViewsOfTheLoopVariable) {
  const std::string long_b(40, 'b');
  const std::string long_a(40, 'a');
  svs::worklist list{long_b, long_a, long_b};
  std::string order;
  // NOLINTNEXTLINE(performance-for-range-copy): the copy is what the key would dangle into
  for (std::string text : list)
    orderedby (std::tie(text[0]), std::string_view(text)) {
      order += text[0];
    }
  EXPECT_EQ(order, "abb");
}

int least_of(const numbers& items) {
  svs::worklist list(items);
  for (const int item : list)
    orderedby (item) return item;
  return -1;
}

TEST(Worklist, NestsInBodiesAndInKeys) {
  svs::worklist<numbers> outer{{9, 5}, {8, 2, 4}};
  numbers order;
  for (const numbers& row : outer)
    orderedby (least_of(row)) {
      svs::worklist middle{1, -1};
      for (const int sign : middle) {
        for (const int item : svs::worklist(row))
          orderedby (sign * item) order.push_back(item);
      }
    }
  EXPECT_EQ(order, (numbers{2, 4, 8, 8, 4, 2, 5, 9, 9, 5}));
}

TEST(Worklist, TakesItemsThatCannotBeCopiedOrAssigned) {
  std::vector<std::unique_ptr<int>> owners;
  for (const int value : {3, 1, 2}) owners.push_back(std::make_unique<int>(value));
  svs::worklist list(std::move(owners));
  numbers order;
  for (auto& item : list)
    orderedby (*item) {
      order.push_back(*item);
      if ((*item += 10) == 11) list.push(std::move(item));
    }
  EXPECT_EQ(order, (numbers{1, 2, 3, 11}));

  struct constant {
    const int value;
  };
  svs::worklist<constant> constants{{6}, {4}, {5}};
  order.clear();
  for (const constant item : constants)
    orderedby (item.value) order.push_back(item.value);
  EXPECT_EQ(order, (numbers{4, 5, 6}));
}

TEST(Worklist, LeavesTheElementsOfAViewInPlace) {
  std::vector<std::string> words{"one", "two"};
  svs::worklist list(std::span{words});
  svs::worklist copy(list);
  EXPECT_EQ(drained(list), words);
  EXPECT_EQ(drained(copy), (std::vector<std::string>{"one", "two"}));
}

TEST(Worklist, KeepsThePendingItemsOfALoopThatEndsEarly) {
  svs::worklist list{4, 1, 3, 2};
  for (const int item : list)
    orderedby (item) break;
  const auto throwing_loop = [&] {
    for (const int item : list)
      orderedby (item) {
        list.push(9);
        throw std::runtime_error("stop");
      }
  };
  EXPECT_THROW(throwing_loop(), std::runtime_error);
  numbers left = drained(list);
  std::sort(left.begin(), left.end());
  EXPECT_EQ(left, (numbers{3, 4, 9}));
}

numbers push_an_earlier_key(bool allowed) {
  svs::worklist list{5, 6};
  list.allow_earlier_pushes(allowed);
  numbers order;
#line 900 "pushing.cpp"
  for (const int item : list)
    orderedby (item) {
      if (item == 5) list.push(1);
      order.push_back(item);
    }
  return order;
}

TEST(WorklistDeathTest, RefusesAnEarlierPushUnlessAllowed) {
  EXPECT_EQ(push_an_earlier_key(true), (numbers{5, 1, 6}));
  EXPECT_EXIT(push_an_earlier_key(false), testing::ExitedWithCode(1),
              "pushing.cpp:900: .*key before its own.*allow_earlier_pushes");
}

template <class Time>
void order_by_time(Time time) {
  svs::worklist list{time};
#line 950 "timing.cpp"
  for (const Time item : list)
    orderedby (0, item) ADD_FAILURE();
}

TEST(WorklistDeathTest, RefusesANanKey) {
  EXPECT_EXIT(order_by_time(NAN), testing::ExitedWithCode(1), "timing.cpp:950: .*NaN key");
  EXPECT_EXIT(order_by_time(std::chrono::duration<double>(NAN)), testing::ExitedWithCode(1),
              "NaN key");
}

TEST(WorklistDeathTest, RefusesASecondLoopAndEarliestOutsideOne) {
  svs::worklist list{1, 2};
  const auto nested = [&] {
    for ([[maybe_unused]] const int item : list) drained(list);
  };
  EXPECT_EXIT(nested(), testing::ExitedWithCode(1), "already draining");
  EXPECT_EXIT(static_cast<void>(list.earliest()), testing::ExitedWithCode(1), "outside a loop");
}

}  // namespace
