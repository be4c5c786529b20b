#include <algorithm>
#include <numbers>

#include "blackscholes.hpp"
#include "common/harness.hpp"
#include "common/line_reader.hpp"

namespace {

// PARSEC's own limit. Its reference prices come from a less exact normal distribution.
constexpr double tolerance = 1e-4;

struct quote {
  option terms;
  double reference;
};

double read_positive(sample::line_reader& reader, const std::string& what) {
  const double value = reader.real(what);
  if (value <= 0) reader.fail(what + " must be positive");
  return value;
}

void read_no_dividend(sample::line_reader& reader, const char* what) {
  if (reader.real(what) != 0) reader.fail("options on shares that pay dividends are not priced");
}

std::vector<quote> read_quotes(const std::string& path) {
  sample::line_reader reader(path);
  if (!reader.next_line()) reader.fail("the file is empty");
  const long long count = reader.integer("the number of options", 1, 1'000'000'000);
  reader.expect_line_end();
  std::vector<quote> quotes;
  while (reader.next_line()) {
    if (std::ssize(quotes) == count) reader.fail("more options than the first line announces");
    option o{};
    o.spot = read_positive(reader, "the spot price");
    o.strike = read_positive(reader, "the strike price");
    o.rate = reader.real("the interest rate");
    read_no_dividend(reader, "the dividend rate");
    o.volatility = read_positive(reader, "the volatility");
    o.years = read_positive(reader, "the time to expiry");
    o.call = reader.accept("C");
    if (!o.call && !reader.accept("P")) reader.fail("expected C for a call or P for a put");
    read_no_dividend(reader, "the dividend value");
    quotes.push_back({o, reader.real("the reference price")});
    reader.expect_line_end();
  }
  if (std::ssize(quotes) < count)
    reader.fail("the file ends after " + std::to_string(quotes.size()) + " of " +
                std::to_string(count) + " options");
  return quotes;
}

// The discounted expected payoff, by Simpson's rule: a reference that owes nothing to the formula.
double integrate_payoff(const option& o) {
  constexpr int intervals = 400;
  constexpr double tail = 9;  // standard deviations
  const double spread = o.volatility * std::sqrt(o.years);
  const double drift = o.rate * o.years - spread * spread / 2;
  const double at_strike = std::clamp((std::log(o.strike / o.spot) - drift) / spread, -tail, tail);
  // For a put both the step and the payoff change sign.
  const double step = ((o.call ? tail : -tail) - at_strike) / intervals;
  double sum = 0;
  for (int i = 0; i <= intervals; ++i) {
    const double z = at_strike + i * step;
    const int weight = i == 0 || i == intervals ? 1 : 2 + i % 2 * 2;
    sum += weight * (o.spot * std::exp(drift + spread * z) - o.strike) * std::exp(-z * z / 2);
  }
  return std::exp(-o.rate * o.years) * sum * step / 3 / std::sqrt(2 * std::numbers::pi);
}

std::vector<quote> generate_quotes(long seed) {
  sample::random random(seed);
  std::vector<quote> quotes(1000);
  for (quote& q : quotes) {
    q.terms = {random.uniform(40, 120),    random.uniform(40, 120), random.uniform(0, 0.1),
               random.uniform(0.05, 0.65), random.uniform(0.05, 2), random.below(2) == 0};
    q.reference = integrate_payoff(q.terms);
  }
  return quotes;
}

void run(sample::options& options) {
  const std::string input = options.text("input", "", "a PARSEC option file; else generated");
  long count = options.integer("options", 0, 0, 1'000'000'000, "repeat the input to this many");
  const long rounds = options.integer("rounds", 100, 1, 1'000'000'000, "times to price them all");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of the generated options");
  options.finish();

  const std::vector<quote> quotes = input.empty() ? generate_quotes(seed) : read_quotes(input);
  if (count == 0) count = std::ssize(quotes);
  std::vector<option> portfolio(count);
  for (long i = 0; i < count; ++i) portfolio[i] = quotes[i % quotes.size()].terms;

  std::vector<double> prices(count);
  sample::timed([&] {
    for (long round = 0; round < rounds; ++round) price_all(portfolio, prices);
  });

  double total = 0, worst = 0;
  for (long i = 0; i < count; ++i) {
    const double reference = quotes[i % quotes.size()].reference;
    const double error = std::abs(prices[i] - reference);
    sample::check(error <= tolerance, "option %ld is priced %.6f, but its reference is %.6f", i + 1,
                  prices[i], reference);
    total += prices[i];
    worst = std::max(worst, error);
  }
  sample::digest digest;
  digest.add(prices);
  std::printf("%ld options worth %.4f, largest error %.1e\ndigest %016llx\n", count, total, worst,
              digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Prices European options with the Black-Scholes formula.", run);
}
