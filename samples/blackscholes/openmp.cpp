#include "blackscholes.hpp"

void price_all(const std::vector<option>& options, std::vector<double>& prices) {
#pragma omp parallel for
  for (std::size_t i = 0; i < options.size(); ++i) prices[i] = price(options[i]);
}
