// Points and directions in space.
#pragma once

#include <cmath>

namespace sample {

struct vector3 {
  double x = 0, y = 0, z = 0;

  bool operator==(const vector3&) const = default;
};

inline vector3 operator+(vector3 a, vector3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline vector3 operator-(vector3 a, vector3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline vector3 operator*(double s, vector3 a) { return {s * a.x, s * a.y, s * a.z}; }
inline vector3& operator+=(vector3& a, vector3 b) { return a = a + b; }
inline vector3& operator-=(vector3& a, vector3 b) { return a = a - b; }

inline double dot(vector3 a, vector3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double length(vector3 a) { return std::sqrt(dot(a, a)); }
inline vector3 cross(vector3 a, vector3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

}  // namespace sample
