// European options and their Black-Scholes price.
#pragma once

#include <cmath>
#include <vector>

struct option {
  double spot, strike, rate, volatility, years;
  bool call;
};

inline double normal_cdf(double x) { return 0.5 * std::erfc(-x / std::sqrt(2.0)); }

inline double price(const option& o) {
  const double spread = o.volatility * std::sqrt(o.years);
  const double d1 = (std::log(o.spot / o.strike) + o.rate * o.years) / spread + spread / 2;
  const double d2 = d1 - spread;
  const double discounted_strike = o.strike * std::exp(-o.rate * o.years);
  const double sign = o.call ? 1 : -1;
  return sign * (o.spot * normal_cdf(sign * d1) - discounted_strike * normal_cdf(sign * d2));
}

// `prices` has one element for each option.
void price_all(const std::vector<option>& options, std::vector<double>& prices);
