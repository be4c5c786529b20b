#pragma once

int hidden(int x);

inline int inner(int x) { return hidden(x) * 2; }

struct Shape {
  virtual ~Shape() = default;
  [[nodiscard]] virtual int area() const = 0;
};
