// How a link tells the runtime of its new target. The symbols are weak, so that the sequential
// build needs no library, and a file that svs-cc never saw still reports to the runtime.
#pragma once

namespace svs::detail {

extern "C" {
// True once it is known that no inspector of this program will ask what links reach.
[[gnu::weak, gnu::visibility("default")]] extern bool svs_links_unwatched;
[[gnu::weak, gnu::visibility("default")]] void svs_link_changed(const void* link,
                                                                const void* target) noexcept;
}

// The analysis knows this function by name, and leaves it out of every footprint.
inline void note_link(const void* link, const volatile void* target) noexcept {
  if (&svs_links_unwatched != nullptr && !__atomic_load_n(&svs_links_unwatched, __ATOMIC_RELAXED)) {
    svs_link_changed(link, const_cast<const void*>(target));
  }
}

}  // namespace svs::detail
