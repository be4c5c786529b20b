#include "common/harness.hpp"
#include "common/line_reader.hpp"
#include "pipeline.hpp"

namespace {

// Words from a small vocabulary, some far more common than others.
bytes generate(std::size_t size, long seed) {
  sample::random random(seed);
  std::vector<std::string> words(2000);
  for (std::string& word : words) {
    for (int letters = 2 + random.below(8); letters > 0; --letters)
      word += static_cast<char>('a' + random.below(26));
    word += ' ';
  }
  bytes text;
  while (text.size() < size) {
    const std::string& word = words[random.below(1 + random.below(words.size()))];
    text.insert(text.end(), word.begin(), word.end());
  }
  text.resize(size);
  return text;
}

bytes unpack(const bytes& tokens) {
  bytes output;
  for (std::size_t at = 0; at < tokens.size();) {
    const std::size_t token = tokens[at++];
    const std::size_t operands = token < 128 ? token + 1 : 2;
    sample::check(at + operands <= tokens.size(), "the last token is cut short");
    if (token < 128) {
      output.insert(output.end(), &tokens[at], &tokens[at] + operands);
    } else {
      const std::size_t distance = tokens[at] + 256u * tokens[at + 1];
      sample::check(distance > 0 && distance <= output.size(), "a token copies from nowhere");
      for (std::size_t i = 0; i < token - 128 + shortest_match; ++i)
        output.push_back(output[output.size() - distance]);
    }
    at += operands;
  }
  return output;
}

void run(sample::options& options) {
  const std::string path = options.text("input", "", "any file; else generated text");
  const long size = options.integer("bytes", 16'000'000, 0, 1L << 36, "of the generated text");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of the generated text");
  options.finish();

  const std::string file = path.empty() ? "" : sample::read_file(path);
  const bytes input = path.empty() ? generate(size, seed) : bytes(file.begin(), file.end());
  archive output;
  sample::timed([&] { compress(input, output); });

  sample::check(unpack(output.tokens) == input, "unpacking does not give the input back");
  sample::digest digest;
  digest.add(output.tokens);
  std::printf("%zu bytes in %ld blocks packed into %zu\ndigest %016llx\n", input.size(),
              output.blocks, output.tokens.size(), digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Compresses a stream in three stages.", run);
}
