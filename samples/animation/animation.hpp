// Skeletal animation on Cal3D's vectors and quaternions.
#pragma once

#include <cal3d/quaternion.h>
#include <cal3d/vector.h>

#include <algorithm>
#include <cmath>
#include <vector>

struct pose {
  CalVector translation;
  CalQuaternion rotation;

  void blend(float share, const pose& other) {
    translation.blend(share, other.translation);
    rotation.blend(share, other.rotation);
  }

  // From the parent's space to the model's. Cal3D has this product for vectors too, but compiled,
  // where a task's analysis cannot follow.
  void place_under(const pose& parent) {
    CalQuaternion turned = parent.rotation;
    turned.conjugate();
    turned *= translation;
    turned *= parent.rotation;
    translation = CalVector(turned.x, turned.y, turned.z) + parent.translation;
    rotation *= parent.rotation;
  }
};

// Not a `pose`: tasks write those, and an inspector would have to repeat the search for a keyframe
// to show that it is not one of them. No task writes a field of this type.
struct keyframe {
  float time, x, y, z, qx, qy, qz, qw;

  pose value() const { return {{x, y, z}, {qx, qy, qz, qw}}; }
};

// How one animation moves one bone. It has at least one keyframe, and their times ascend.
struct track {
  int bone;
  float duration;
  std::vector<keyframe> keys;

  // `phase` runs from 0 to 1 over the animation.
  pose at(float phase) const {
    const float time = phase * duration;
    const auto after = std::upper_bound(keys.begin(), keys.end(), time,
                                        [](float t, const keyframe& key) { return t < key.time; });
    if (after == keys.begin()) return after->value();
    const keyframe& before = after[-1];
    pose result = before.value();
    if (after != keys.end())
      result.blend((time - before.time) / (after->time - before.time), after->value());
    return result;
  }
};

// A bone of the skeleton that all models share. Parents come before their children.
struct joint {
  int parent;  // -1 for a root
  pose rest;
};

// The weighted mean of the poses that a bone has been given in this frame. Rotations are averaged
// by pairs along arcs, so the result depends on their order.
class blended_pose {
 public:
  // `rest` holds until the first pose is added.
  explicit blended_pose(const pose& rest) : mean_(rest) {}

  void add(float weight, const pose& next) {
    if (weight_ == 0)
      mean_ = next;
    else
      mean_.blend(weight / (weight_ + weight), next);
    weight_ += weight;
  }
  const pose& mean() const { return mean_; }

 private:
  pose mean_;
  float weight_ = 0;
};

// What one animation does to one bone of one model.
struct blend {
  const track* source;
  float weight;
};

struct model {
  float start, speed;
  std::vector<blend> blends;        // animation by animation; the same number in every model
  std::vector<blended_pose> bones;  // each relative to its parent
  std::vector<pose> placed;         // the same in the model's space

  // All of a model's animations are stretched to one cycle, as in Cal3D's mixer.
  float phase(int frame) const {
    const float cycles = start + speed * static_cast<float>(frame);
    return cycles - std::floor(cycles);
  }

  void place_bones(const std::vector<joint>& skeleton) {
    for (std::size_t b = 0; b < skeleton.size(); ++b) {
      pose p = bones[b].mean();
      bones[b] = blended_pose(skeleton[b].rest);
      if (skeleton[b].parent >= 0) p.place_under(placed[skeleton[b].parent]);
      placed[b] = p;
    }
  }
};

struct scene {
  std::vector<joint> skeleton;
  std::vector<model> models;
};

void animate(scene& s, int frame);
