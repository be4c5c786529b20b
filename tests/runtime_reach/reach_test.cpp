// Reachable sets against a plain search of the same objects.
#include "reach/reach.hpp"

#include <gtest/gtest.h>
#include <malloc.h>

#include <memory>
#include <random>
#include <set>
#include <svs/detail/inspect.hpp>
#include <svs/link.hpp>
#include <thread>

#include "settings.hpp"

namespace svs::detail {
namespace {

[[gnu::constructor(101)]] void start_links() { watch_links(); }

struct node : object {
  link<node> left{this}, right{this};
  word value = 0;
};

constexpr std::int64_t offsets[] = {0, sizeof(link<node>)};
constexpr link_route both{offsets, 2, sizeof(node)};
constexpr link_route left_only{offsets, 1, sizeof(node)};

using node_set = std::set<word>;

node_set searched(const node* start, const link_route& route) {
  node_set found;
  for (std::vector<const node*> pending{start}; !pending.empty();) {
    const node* next = pending.back();
    pending.pop_back();
    if (next == nullptr || !found.insert(address_of(next)).second) continue;
    pending.push_back(next->left);
    if (route.count == 2) pending.push_back(next->right);
  }
  return found;
}

inspection inspect(footprint& out, const node* start, const link_route& route, bool gated = false) {
  out.clear();
  out.start_task();
  return add_reached(out, address_of(start), reach_start::object, route, {}, {0, 0, sizeof(node)},
                     gated);
}

// The nodes must lie in one array.
node_set nodes_in(const footprint& bytes) {
  node_set found;
  for (const access* run = bytes.task_begin(); run != bytes.task_end(); ++run) {
    for (word at = run->begin; at < run->end; at += sizeof(node)) found.insert(at);
  }
  return found;
}

node_set reached(const node* start, const link_route& route) {
  footprint out;
  EXPECT_EQ(inspect(out, start, route), inspection::complete);
  return nodes_in(out);
}

void start_afresh(std::uint64_t domain_size) {
  run_settings wanted;
  wanted.domain_size = domain_size;
  override_settings(wanted);
  forget_reach();
}

std::vector<node> chain(std::size_t length) {
  std::vector<node> nodes(length);
  for (std::size_t i = 0; i + 1 < length; ++i) nodes[i].left = &nodes[i + 1];
  return nodes;
}

TEST(Reach, IsExactInAnyGraphWhileItChanges) {
  for (const std::uint64_t domain_size : {0, 1, 2, 7, 1000}) {
    start_afresh(domain_size);
    std::mt19937 random(domain_size);
    std::vector<node> nodes(200);
    const auto any = [&] { return &nodes[random() % nodes.size()]; };
    for (int step = 0; step < 6000; ++step) {
      node* target = random() % 100 < 48 ? nullptr : any();
      switch (random() % 8) {
        case 0:
          *any() = *any();
          break;
        case 1:
          std::construct_at(any());
          break;
        default:
          (random() % 2 == 0 ? any()->left : any()->right) = target;
      }
      const node* start = any();
      const link_route& route = step % 3 == 0 ? left_only : both;
      ASSERT_EQ(reached(start, route), searched(start, route)) << domain_size << " " << step;
    }
  }
}

TEST(Reach, SparesTheWalk) {
  start_afresh(64);
  std::vector<node> nodes = chain(100'000);
  footprint out;
  inspect(out, nodes.data(), left_only);
  EXPECT_EQ(out.size(), 1U);
  EXPECT_EQ(reach_usage().objects_walked, 100'000U);

  nodes[777].left = &nodes[778];
  nodes[777].right = nodes.data();
  inspect(out, nodes.data(), left_only);
  EXPECT_EQ(reach_usage().objects_walked, 100'000U) << "nothing on the route has changed";

  nodes[50'000].left = &nodes[50'010];
  inspect(out, nodes.data(), left_only);
  EXPECT_EQ(out.size(), 2U);
  EXPECT_LE(reach_usage().objects_walked, 100'000U + 4 * 64);
}

TEST(Reach, DomainsGrowWhereLittleChangesAndShrinkWhereMuchDoes) {
  start_afresh(0);
  std::vector<node> nodes = chain(100'000);
  footprint out;
  inspect(out, nodes.data(), left_only);
  const std::size_t first_size = reach_usage().domain_size;
  for (int step = 0; step < 8000; ++step) {
    nodes[99'990].left = &nodes[99'991 + step % 2];
    inspect(out, nodes.data(), left_only);
  }
  const std::size_t grown_size = reach_usage().domain_size;
  EXPECT_GT(grown_size, first_size);

  for (int step = 0; step < 30; ++step) {
    for (std::size_t i = 0; i < 99'000; i += 10) nodes[i].left = &nodes[i + 1 + step % 2];
    inspect(out, nodes.data(), left_only);
  }
  EXPECT_LT(reach_usage().domain_size, grown_size);
}

// Entities move between the lists of cells. The lists are apart, so any overlap of their
// signatures would be a false conflict.
TEST(Reach, IsNoWorseAfterAHundredThousandFrames) {
  start_afresh(0);
  constexpr std::size_t cell_count = 32, entity_count = 512;
  std::vector<node> nodes(cell_count + entity_count);
  std::mt19937 random(1);
  const auto enter = [&](node& entity) {
    node& cell = nodes[random() % cell_count];
    entity.left = cell.left;
    cell.left = &entity;
  };
  for (std::size_t i = cell_count; i < nodes.size(); ++i) enter(nodes[i]);

  struct health {
    std::size_t false_conflicts = 0, objects = 0, heap_bytes = 0;
  };
  footprint out;
  const auto play = [&](int frames) {
    for (int frame = 0; frame < frames; ++frame) {
      for (int move = 0; move < 4; ++move) {
        node* before = &nodes[random() % cell_count];
        for (auto steps = random() % 8; steps > 0 && before->left && before->left->left; --steps)
          before = before->left;
        if (before->left == nullptr) continue;
        node& entity = *before->left;
        before->left = entity.left;
        enter(entity);
      }
      for (std::size_t cell = 0; cell < cell_count; ++cell) inspect(out, &nodes[cell], left_only);
    }
    const std::size_t heap_bytes = mallinfo2().uordblks;
    std::size_t listed = 0;
    node_set all;
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
      node_set own = reached(&nodes[cell], left_only);
      EXPECT_EQ(own, searched(&nodes[cell], left_only));
      listed += own.size();
      all.merge(own);
    }
    return health{listed - all.size(), reach_usage().objects, heap_bytes};
  };
  const health early = play(100);
  const health late = play(99'900);
  EXPECT_EQ(early.false_conflicts, 0U);
  EXPECT_EQ(late.false_conflicts, 0U);
  EXPECT_LE(late.objects, early.objects);
  // The allocator keeps up to 7 freed blocks of each of 64 sizes, and counts them as in use.
  constexpr std::size_t allocator_cache = std::size_t{7} * 64 * 528;
  EXPECT_LE(late.heap_bytes, early.heap_bytes + allocator_cache);
}

TEST(Reach, KeepsNothingOfObjectsWhoseMemoryIsUsedAgain) {
  start_afresh(0);
  std::vector<node> nodes;
  footprint out;
  for (std::size_t round = 0; round < 200; ++round) {
    nodes.clear();
    nodes.resize(1000);
    for (std::size_t i = round; i + 1 < nodes.size(); ++i) nodes[i].left = &nodes[i + 1];
    inspect(out, &nodes[round], left_only);
    ASSERT_LE(reach_usage().objects, 1000U);
  }
}

TEST(Reach, KeepsManyStructuresThatAreUsedByTurns) {
  start_afresh(0);
  std::vector<std::vector<node>> chains(50);
  for (std::vector<node>& each : chains) each = chain(1000);
  footprint out;
  for (std::size_t turn = 0; turn < 500; ++turn) inspect(out, chains[turn % 50].data(), left_only);
  EXPECT_EQ(reach_usage().objects_walked, 50'000U);
}

TEST(Reach, TouchesNoneOfTheProgramsMemory) {
  start_afresh(0);
  node first;
  for (const word wild : {word{8}, word{1} << 40, (word{1} << 47) - 8, ~word{0}}) {
    first.left = reinterpret_cast<node*>(wild);
    footprint out;
    EXPECT_EQ(inspect(out, &first, both), inspection::complete);
    EXPECT_EQ(inspect(out, first.left, both), inspection::complete);
  }
}

// As the dataflow executor's gate does, this one lets a pending task finish.
TEST(Reach, PassesTheGateAgainIfTheSetChangesThere) {
  start_afresh(0);
  std::vector<node> nodes = chain(30);
  nodes[9].left = nodes[19].left = nullptr;
  footprint out;
  out.set_gate(
      [](void* context, word begin, word end) {
        node* all = static_cast<node*>(context);
        for (const int last : {19, 9}) {
          if (lies_in(address_of(&all[last]), 8, begin, end)) all[last].left = &all[last + 1];
        }
        return true;
      },
      nodes.data());
  ASSERT_EQ(inspect(out, nodes.data(), left_only, true), inspection::complete);
  EXPECT_EQ(nodes_in(out).size(), 30U);

  out.set_gate([](void*, word, word) { return false; }, nullptr);
  EXPECT_EQ(inspect(out, nodes.data(), left_only, true), inspection::stale);
}

TEST(Reach, MissesNoAssignmentOfAnotherThread) {
  start_afresh(4);
  std::vector<node> nodes = chain(64);
  for (int round = 0; round < 200; ++round) {
    {
      const std::jthread assigner([&] {
        for (int i = 0; i < 300; ++i) nodes[i % 60].left = &nodes[i % 60 + 1 + (i + round) % 7 / 3];
      });
      for (int i = 0; i < 20; ++i) reached(nodes.data(), left_only);
    }
    ASSERT_EQ(reached(nodes.data(), left_only), searched(nodes.data(), left_only));
  }
}

}  // namespace
}  // namespace svs::detail
