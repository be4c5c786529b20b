// Prices a portfolio, as PARSEC's blackscholes does. No two iterations share anything they write.
#include "blackscholes.hpp"

#include <svs/keywords.hpp>

void price_all(const std::vector<option>& options, std::vector<double>& prices) {
  // plan: independent
  task for (std::size_t i = 0; i < options.size(); ++i) prices[i] = price(options[i]);
}
