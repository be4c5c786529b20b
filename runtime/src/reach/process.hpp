// What the dynamic loader has made of the links' weak symbols.
#pragma once

namespace svs::detail {

// Whether the executable itself holds or needs the runtime. If the runtime came with a library,
// other code may have found the weak symbols missing, and assigns links unseen.
bool whole_process_sees_runtime();

}  // namespace svs::detail
