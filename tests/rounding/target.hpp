#pragma once

// clang-format off
__attribute__((target ("fma"))) inline double fused(double a, double b) { return a * b + a; }
// clang-format on
