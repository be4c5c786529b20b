// Three stages over two channels, in the shape of PARSEC's dedup and of Swan's hyperqueues. The
// middle stage starts while the first still runs, and the last sees the blocks in their order.
#include "pipeline.hpp"

#include <svs/keywords.hpp>

void compress(const bytes& input, archive& output) {
  svs::channel<bytes> blocks, packed_blocks;
  task {
    for (std::size_t position = 0; position < input.size();) blocks.send(cut(input, position));
  }
  task {
    // plan: inspected
    task for (const bytes& block : blocks) packed_blocks.send(pack(block));
  }
  task {
    for (const bytes& packed : packed_blocks) output.append(packed);
  }
}
