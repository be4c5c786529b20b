// Linked structures: objects, and the non-owning pointers between them.
#pragma once

#include <svs/detail/link_hook.hpp>

namespace svs {

// The base of a type that holds links or is reached through them.
class object {};

// A non-owning pointer that is a member of an object: `svs::link<Node> next{this};`.
//
// A link keeps its owner as a distance, not as an address. The implicit copy and move constructors
// of the owning class copy links member by member without saying who the new owner is, and only the
// distance is still right in the copy.
template <class T>
class link {
 public:
  explicit link(object* owner, T* target = nullptr) noexcept
      : target_(target), to_owner_(reinterpret_cast<char*>(owner) - reinterpret_cast<char*>(this)) {
    detail::note_link(this, target);
  }
  link(const link& other) noexcept : target_(other.target_), to_owner_(other.to_owner_) {
    detail::note_link(this, other.target_);
  }

  // Assignment changes the target alone: a link never changes hands.
  link& operator=(const link& other) noexcept { return *this = other.target_; }
  link& operator=(T* target) noexcept {
    target_ = target;
    detail::note_link(this, target);
    return *this;
  }

  T* get() const noexcept { return target_; }
  T* operator->() const noexcept { return target_; }
  T& operator*() const noexcept { return *target_; }
  operator T*() const noexcept { return target_; }

  // Meaningful only for a link that is a member of its owner, not for a free-standing copy of one.
  const object* owner() const noexcept {
    return reinterpret_cast<const object*>(reinterpret_cast<const char*>(this) + to_owner_);
  }

 private:
  T* target_;
  long to_owner_;
};

}  // namespace svs
