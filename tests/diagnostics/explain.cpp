#include <vector>

#include <svs/keywords.hpp>

void bump(int& cell) { ++cell; }

long loops(std::vector<int>& a, std::vector<int>& where, const std::vector<float>& x, float* y) {
  long total = 0;
  task for (int i = 0; i < 100; ++i) y[i] += 2 * x[i];
  task for (int i = 0; i < 100; ++i) total += a[i];
  task for (float key : x) anyorder bump(a[int(key)]);
  task for (int i = 0; i < 100; ++i) where[where[i]] = i;
  return total;
}

void statements(int& a, float& b, long& c) {
  task a = 1;
  task b = 2;
  task c = a + long(b);
}

void ordered(svs::worklist<int>& items, std::vector<double>& state) {
  task for (int t : items) orderedby (t) state[t % 8] += t;
  task for (int t : items) orderedby (t) { state[t % 8] += t; if (t < 99) items.push(t + 9); }
  task for (int t : items) orderedby (t) stablesource {
    state[t % 8] += t;
    if (t < 99) items.push(t + 8);
  }
}

void frontier(svs::frontier& active, const std::vector<std::vector<int>>& near, std::vector<double>& heat) {
  task for (auto v : active) for (int u : near[v]) heat[v] += heat[u] / 8;
  task for (auto v : active) for (int u : near[v]) heat[u] += heat[v] / 8;
}

//$ --svs-explain
//> explain.cpp:9:3: counted loop in 'loops'
//>   plan: independent
//>   reason: every address is bounded by the loop's range, so one check at the start shows whether iterations meet
//>   executor: independent (chunks of iterations run side by side, with no inspector)
//>   reads x at line 9; never conflicts
//>   reads x[i] at line 9
//>   reads y at line 9; never conflicts
//>   reads y[i] at line 9
//>   writes y[i] at line 9
//>   copies y
//>   may conflict: x[i] with y[i] in another of its tasks
//>   may conflict: y[i] with y[i] in another of its tasks
//> explain.cpp:10:3: counted loop in 'loops'
//>   plan: independent
//>   reason: no two iterations can touch the same memory
//>   executor: independent (chunks of iterations run side by side, with no inspector)
//>   reads a at line 10; never conflicts
//>   reads a[i] at line 10; never conflicts
//>   reduces total
//> explain.cpp:11:3: range loop in 'loops'
//>   plan: inspected
//>   reason: footprints are known only at run time, and no task changes another's
//>   executor: progressive (a chunk starts if it conflicts with no running one)
//>   clauses: anyorder
//>   reads : at line 11; never conflicts
//>   reads a at line 11; never conflicts
//>   reads cell at line 5, through bump
//>   writes cell at line 5, through bump
//>   may conflict: cell with cell in another of its tasks
//> explain.cpp:12:3: counted loop in 'loops'
//>   plan: reinspected
//>   reason: its footprint depends on 'where[i]', which a task may write
//>   executor: re-inspected generations (a window ends before the first footprint that may be stale)
//>   reads where at line 12; never conflicts
//>   reads where[i] at line 12
//>   writes where[where[i]] at line 12
//>   may conflict: where[i] with where[where[i]] in another of its tasks
//>   may conflict: where[where[i]] with where[where[i]] in another of its tasks
//> explain.cpp:17:3: statement in 'statements'
//>   plan: inspected
//>   reason: its footprint is found when it is spawned, and it waits for the earlier tasks that conflict with it
//>   executor: dataflow (a task starts once the tasks that it waits for have ended)
//>   writes a at line 17
//>   may conflict: a with a in the task at line 19
//> explain.cpp:18:3: statement in 'statements'
//>   plan: inspected
//>   reason: its footprint is found when it is spawned, and it waits for the earlier tasks that conflict with it
//>   executor: dataflow (a task starts once the tasks that it waits for have ended)
//>   writes b at line 18
//>   may conflict: b with b in the task at line 19
//> explain.cpp:19:3: statement in 'statements'
//>   plan: inspected
//>   reason: its footprint is found when it is spawned, and it waits for the earlier tasks that conflict with it
//>   executor: dataflow (a task starts once the tasks that it waits for have ended)
//>   reads a at line 19
//>   reads b at line 19
//>   writes c at line 19; never conflicts
//> explain.cpp:23:3: ordered loop in 'ordered'
//>   plan: inspected
//>   reason: footprints are known only at run time, and no task changes another's
//>   executor: sorted windows (nothing is pushed, so the items run by their footprints in key order)
//>   inferred: no-adds, structure-based, non-increasing
//>   reads state at line 23; never conflicts
//>   reads state[t % 8] at line 23
//>   writes state[t % 8] at line 23
//>   may conflict: state[t % 8] with state[t % 8] in another of its tasks
//> explain.cpp:24:3: ordered loop in 'ordered'
//>   plan: inspected
//>   reason: footprints are known only at run time, and no task changes another's
//>   executor: levels (with no promise, only the items of the earliest key are safe)
//>   inferred: structure-based, non-increasing
//>   reads state at line 24; never conflicts
//>   reads state[t % 8] at line 24
//>   writes state[t % 8] at line 24
//>   adds to items at line 24; never conflicts
//>   may conflict: state[t % 8] with state[t % 8] in another of its tasks
//>   hint: if few keys are equal, let later items start with 'stablesource' or 'safeif (...)', where that promise holds
//> explain.cpp:25:3: ordered loop in 'ordered'
//>   plan: inspected
//>   reason: footprints are known only at run time, and no task changes another's
//>   executor: asynchronous KDG (each item is inspected once, and runs as soon as it is a source)
//>   clauses: stablesource
//>   inferred: structure-based, non-increasing
//>   reads state at line 26; never conflicts
//>   reads state[t % 8] at line 26
//>   writes state[t % 8] at line 26
//>   adds to items at line 27; never conflicts
//>   may conflict: state[t % 8] with state[t % 8] in another of its tasks
//> explain.cpp:32:3: frontier loop in 'frontier'
//>   plan: inspected
//>   reason: footprints are known only at run time, and no task changes another's
//>   executor: chromatic (color by color, and by footprints where the updates of a color meet)
//>   reads near at line 32; never conflicts
//>   reads near[v] at line 32; never conflicts
//>   reads heat at line 32; never conflicts
//>   reads heat[u] at line 32
//>   reads heat[v] at line 32
//>   writes heat[v] at line 32
//>   may conflict: heat[u] with heat[v] in another of its tasks
//>   may conflict: heat[v] with heat[v] in another of its tasks
//> explain.cpp:33:3: frontier loop in 'frontier'
//>   plan: inspected
//>   reason: footprints are known only at run time, and no task changes another's
//>   executor: chromatic (color by color, and by footprints where the updates of a color meet)
//>   inferred: writes-neighbors
//>   reads near at line 33; never conflicts
//>   reads near[v] at line 33; never conflicts
//>   reads heat at line 33; never conflicts
//>   reads heat[v] at line 33
//>   reads heat[u] at line 33
//>   writes heat[u] at line 33
//>   may conflict: heat[v] with heat[u] in another of its tasks
//>   may conflict: heat[u] with heat[u] in another of its tasks
//>   hint: an update writes more than its own vertex; its own edges are safe, but if it writes its neighbors the loop falls back to footprints unless the frontier is built with svs::distance::two
