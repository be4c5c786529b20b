// A square table of equal balls, of diameter 1 and mass 1, that collide without loss.
//
// The table is cut into cells that hold their balls, so a ball need only watch the nine cells
// around it. Each ball has one live event: the first thing that will happen to it unless another
// ball interferes.
#pragma once

#include <array>
#include <vector>

struct ball {
  double x, y, vx, vy;
  double time;  // when it was at (x, y)
  int id;
  int hits;  // from balls and cushions; an event that foresaw another count is out of date

  double x_at(double when) const { return x + vx * (when - time); }
  double y_at(double when) const { return y + vy * (when - time); }
};

struct cell {
  static constexpr double side = 4;

  int count = 0;
  // More than can be packed into a cell: with the overlaps of a long contact time, at() may throw.
  std::array<ball, 28> balls;
};

struct event {
  enum class kind { collision, crossing, cushion };

  double time;
  kind what;
  int ball, hits, cell;
  // For a collision, the other ball and its cell. Otherwise the cell that the ball heads for.
  int other_cell, other_ball = 0, other_hits = 0;
};

// The events that follow from one.
struct outcome {
  int count = 0;
  std::array<event, 2> events{};
};

struct table {
  // A ring of empty cells stands for the cushions, and gives every other cell eight neighbours.
  int columns = 0;
  std::vector<cell> cells;
  // An event comes at least this long after the one that foresaw it.
  double contact_time = 0;
  double end_time = 0;

  // The first event of every ball.
  std::vector<event> first_events() const;

  // Writes the event's two cells, and reads those around them.
  outcome handle(const event& e);

  // The first of three cells in a row, which lies `rows` below the cell `middle`.
  const cell* row_around(int middle, int rows) const { return &cells[middle + rows * columns - 1]; }

 private:
  bool is_cushion(int index) const;
  event next_boundary(const ball& b, int home) const;
  void foresee(const ball& b, int home, double now, outcome& result) const;
};

// Runs every event that is due before the table's end time.
void play(table& game);
