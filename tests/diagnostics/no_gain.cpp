#include <svs/keywords.hpp>

unsigned chain(const unsigned* a, int n) {
  unsigned hash = 0;
  task for (int i = 0; i < n; ++i) hash = hash * 31 + a[i];
  return hash;
}

void shared_temporary(int* a, int* b, int n) {
  int kept;
  task for (int i = 0; i < n; ++i) { kept = a[i]; a[i] = b[i]; b[i] = kept; }
}

double fixable(const double* a, int n) {
  double sum = 0;
  task for (int i = 0; i < n; ++i) {
    sum += a[i] * a[i];
    if (a[i] < 0) sum -= a[i] + 1;
  }
  return sum;
}

double no_fix_for_an_alias(const double* a, int n) {
  double sum = 0;
  const double* term = n == 1 ? &sum : a;
  task for (int i = 0; i < n; ++i) sum += term[i];
  return sum;
}

void no_fix_for_a_reference(const double* a, int n, double& sum) {
  task for (int i = 0; i < n; ++i) sum += a[i];
}

double no_fix_for_a_prefix_sum(double* a, int n) {
  double sum = 0;
  task for (int i = 0; i < n; ++i) a[i] = sum += a[i];
  return sum;
}

long no_warnings(int* a, int n, svs::reducer<double>& mean) {
  long total = 0;
  int last_negative = -1;
  task for (int i = 0; i < n; ++i) total += a[i];
  task for (int i = 0; i < n; ++i) mean.add(a[i] / double(n));
  task for (int i = 0; i < n; ++i) if (a[i] < 0) last_negative = i;
  task for (int i = 0; i < n; ++i) { int own = a[i]; own *= own; a[i] = own; }
  return total + last_negative;
}

//$ -fdiagnostics-parseable-fixits
//> no_gain.cpp:5:3: warning: loop cannot gain from threads: every iteration writes 'hash' [-Wsvs-no-gain]
//>     5 |   task for (int i = 0; i < n; ++i) hash = hash * 31 + a[i];
//>       |   ^
//> no_gain.cpp:5:41: note: 'hash' is written here
//>     5 |   task for (int i = 0; i < n; ++i) hash = hash * 31 + a[i];
//>       |                                         ^
//> no_gain.cpp:5:3: note: declare it inside the loop, give each iteration its own element, or collect the results with an svs::reducer or an svs::channel
//>     5 |   task for (int i = 0; i < n; ++i) hash = hash * 31 + a[i];
//>       |   ^
//> no_gain.cpp:11:3: warning: loop cannot gain from threads: every iteration writes 'kept' [-Wsvs-no-gain]
//>    11 |   task for (int i = 0; i < n; ++i) { kept = a[i]; a[i] = b[i]; b[i] = kept; }
//>       |   ^
//> no_gain.cpp:11:43: note: 'kept' is written here
//>    11 |   task for (int i = 0; i < n; ++i) { kept = a[i]; a[i] = b[i]; b[i] = kept; }
//>       |                                           ^
//> no_gain.cpp:11:3: note: declare it inside the loop, give each iteration its own element, or collect the results with an svs::reducer or an svs::channel
//>    11 |   task for (int i = 0; i < n; ++i) { kept = a[i]; a[i] = b[i]; b[i] = kept; }
//>       |   ^
//> no_gain.cpp:16:3: warning: loop cannot gain from threads: every iteration adds to 'sum', and floating-point additions keep their order [-Wsvs-no-gain]
//>    16 |   task for (int i = 0; i < n; ++i) {
//>       |   ^
//> no_gain.cpp:17:9: note: 'sum' is added to here
//>    17 |     sum += a[i] * a[i];
//>       |         ^
//> no_gain.cpp:16:3: note: sum with an svs::reducer<double>, which may round differently
//>    16 |   task for (int i = 0; i < n; ++i) {
//>       |   ^
//>    17 |     sum += a[i] * a[i];
//>       |     ~~~~~~
//>       |     sum_parts.add(    )
//>    18 |     if (a[i] < 0) sum -= a[i] + 1;
//>       |                   ~~~~~~
//>       |                   sum_parts.add(-( ))
//>    19 |   }
//>       |
//> fix-it:"no_gain.cpp":{16:3-16:3}:"svs::reducer<double> sum_parts;\n  "
//> fix-it:"no_gain.cpp":{17:5-17:12}:"sum_parts.add("
//> fix-it:"no_gain.cpp":{17:23-17:23}:")"
//> fix-it:"no_gain.cpp":{18:19-18:26}:"sum_parts.add(-("
//> fix-it:"no_gain.cpp":{18:34-18:34}:"))"
//> fix-it:"no_gain.cpp":{19:4-19:4}:"\n  sum += sum_parts.value();"
//> no_gain.cpp:26:3: warning: loop cannot gain from threads: every iteration adds to 'sum', and floating-point additions keep their order [-Wsvs-no-gain]
//>    26 |   task for (int i = 0; i < n; ++i) sum += term[i];
//>       |   ^
//> no_gain.cpp:26:40: note: 'sum' is added to here
//>    26 |   task for (int i = 0; i < n; ++i) sum += term[i];
//>       |                                        ^
//> no_gain.cpp:26:3: note: sum with an svs::reducer<double>, which may round differently
//>    26 |   task for (int i = 0; i < n; ++i) sum += term[i];
//>       |   ^
//> no_gain.cpp:31:3: warning: loop cannot gain from threads: every iteration adds to 'sum', and floating-point additions keep their order [-Wsvs-no-gain]
//>    31 |   task for (int i = 0; i < n; ++i) sum += a[i];
//>       |   ^
//> no_gain.cpp:31:40: note: 'sum' is added to here
//>    31 |   task for (int i = 0; i < n; ++i) sum += a[i];
//>       |                                        ^
//> no_gain.cpp:31:3: note: sum with an svs::reducer<double>, which may round differently
//>    31 |   task for (int i = 0; i < n; ++i) sum += a[i];
//>       |   ^
//> no_gain.cpp:36:3: warning: loop cannot gain from threads: every iteration adds to 'sum', and floating-point additions keep their order [-Wsvs-no-gain]
//>    36 |   task for (int i = 0; i < n; ++i) a[i] = sum += a[i];
//>       |   ^
//> no_gain.cpp:36:47: note: 'sum' is added to here
//>    36 |   task for (int i = 0; i < n; ++i) a[i] = sum += a[i];
//>       |                                               ^
//> no_gain.cpp:36:3: note: sum with an svs::reducer<double>, which may round differently
//>    36 |   task for (int i = 0; i < n; ++i) a[i] = sum += a[i];
//>       |   ^
