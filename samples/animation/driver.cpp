#include <cal3d/cal3d.h>
#include <cal3d/corekeyframe.h>
#include <cal3d/coretrack.h>
#include <glob.h>

#include <utility>

#include "animation.hpp"
#include "common/harness.hpp"

namespace {

std::vector<std::string> files_matching(const std::string& pattern) {
  glob_t found{};
  glob(pattern.c_str(), 0, nullptr, &found);
  std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  if (paths.empty()) sample::fail("%s: no such file", pattern.c_str());
  return paths;
}

[[noreturn]] void fail_loading(const std::string& path) {
  sample::fail("%s: Cal3D cannot load it: %s", path.c_str(),
               CalError::getLastErrorDescription().c_str());
}

// Cal3D's loader leaves these to its mixer, which crashes on them.
void check_tracks(CalCoreAnimation& animation, int bones, const std::string& path) {
  if (animation.getTrackCount() == 0) sample::fail("%s: the animation has no track", path.c_str());
  for (CalCoreTrack* t : animation.getListCoreTrack())
    if (t->getCoreBoneId() >= bones)
      sample::fail("%s: a track moves bone %d, but the skeleton has %d bones", path.c_str(),
                   t->getCoreBoneId(), bones);
}

void load(CalCoreModel& core, const std::string& folder) {
  const std::string skeleton = files_matching(folder + "/*.csf").front();
  if (!core.loadCoreSkeleton(skeleton)) fail_loading(skeleton);
  const std::vector<CalCoreBone*>& bones = core.getCoreSkeleton()->getVectorCoreBone();
  for (int b = 0; b < std::ssize(bones); ++b)
    if (bones[b]->getParentId() < -1 || bones[b]->getParentId() >= b)
      sample::fail("%s: bone %d does not come after its parent", skeleton.c_str(), b);
  for (const std::string& path : files_matching(folder + "/*.caf")) {
    const int id = core.loadCoreAnimation(path);
    if (id < 0) fail_loading(path);
    check_tracks(*core.getCoreAnimation(id), static_cast<int>(bones.size()), path);
  }
}

CalQuaternion random_turn(sample::random& random) {
  const double half = random.uniform(-0.7, 0.7), heading = random.uniform(0, 6.28);
  const auto part = [&](double share) { return static_cast<float>(share * std::sin(half)); };
  return {part(0.8 * std::cos(heading)), part(0.8 * std::sin(heading)), part(0.6),
          static_cast<float>(std::cos(half))};
}

CalCoreTrack* random_track(int bone, float duration, sample::random& random) {
  constexpr int intervals = 32;
  auto* result = new CalCoreTrack;
  result->setCoreBoneId(bone);
  for (int k = 0; k <= intervals; ++k) {
    auto* key = new CalCoreKeyframe;
    key->setTime(duration * static_cast<float>(k) / intervals);
    key->setTranslation({static_cast<float>(random.uniform(5, 10)), 0, 0});
    key->setRotation(random_turn(random));
    result->addCoreKeyframe(key);
  }
  return result;
}

// A binary tree of bones, and animations that each move most of them.
void generate(CalCoreModel& core, sample::random& random) {
  constexpr int bones = 37, animations = 8;
  auto* skeleton = new CalCoreSkeleton;
  core.setCoreSkeleton(skeleton);
  for (int b = 0; b < bones; ++b) {
    auto* bone = new CalCoreBone("bone " + std::to_string(b));
    bone->setCoreSkeleton(skeleton);
    bone->setParentId((b + 1) / 2 - 1);
    bone->setTranslation({8, 0, 0});
    skeleton->addCoreBone(bone);
    if (b > 0) skeleton->getCoreBone(bone->getParentId())->addChildId(b);
  }
  skeleton->calculateState();
  for (int a = 0; a < animations; ++a) {
    auto* animation = new CalCoreAnimation;
    core.addCoreAnimation(animation);
    animation->setDuration(static_cast<float>(random.uniform(1, 4)));
    for (int b = 0; b < bones; ++b)
      if (b == 0 || random.below(4) > 0)
        animation->addCoreTrack(random_track(b, animation->getDuration(), random));
  }
}

// The mixer blends its newest cycle first.
void start_cycles(CalMixer& mixer, const std::vector<float>& weights) {
  for (int a = static_cast<int>(weights.size()) - 1; a >= 0; --a)
    mixer.blendCycle(a, weights[a], 0);
  mixer.updateAnimation(0);
}

// Tasks cannot see into Cal3D's compiled code, so the keyframes are copied out of it.
std::vector<std::vector<track>> copy_animations(CalCoreModel& core) {
  std::vector<std::vector<track>> animations(core.getCoreAnimationCount());
  // Starting a cycle adds the keyframe that closes its loop.
  CalModel any(&core);
  start_cycles(*any.getMixer(), std::vector<float>(animations.size(), 1));
  for (int a = 0; a < std::ssize(animations); ++a) {
    CalCoreAnimation& animation = *core.getCoreAnimation(a);
    for (CalCoreTrack* from : animation.getListCoreTrack()) {
      track to{from->getCoreBoneId(), animation.getDuration(), {}};
      for (int k = 0; k < from->getCoreKeyframeCount(); ++k) {
        CalCoreKeyframe& key = *from->getCoreKeyframe(k);
        const CalVector& v = key.getTranslation();
        const CalQuaternion& q = key.getRotation();
        to.keys.push_back({key.getTime(), v.x, v.y, v.z, q.x, q.y, q.z, q.w});
      }
      animations[a].push_back(std::move(to));
    }
  }
  return animations;
}

void check_against_mixer(CalCoreModel& core, const model& m, const std::vector<float>& weights,
                         int frame, bool any_order) {
  CalModel reference(&core);
  CalMixer& mixer = *reference.getMixer();
  start_cycles(mixer, weights);
  mixer.setAnimationTime(m.phase(frame) * mixer.getAnimationDuration());
  mixer.updateSkeleton();
  // The order of blends changes every rotation, and so every position but the root's.
  const int bones = any_order ? 1 : static_cast<int>(m.placed.size());
  for (int b = 0; b < bones; ++b) {
    CalBone& bone = *reference.getSkeleton()->getBone(b);
    const float distance = (bone.getTranslationAbsolute() - m.placed[b].translation).length();
    float turn = 0;
    for (int i = 0; i < 4 && !any_order; ++i)
      turn += std::abs(bone.getRotationAbsolute()[i] - m.placed[b].rotation[i]);
    sample::check(distance < 1e-2f && turn < 1e-3f,
                  "bone %d is %g away from the mixer's, and its rotation differs by %g", b,
                  distance, turn);
  }
}

// Cal3D frees all that it is given, but for the tracks.
struct core_model : CalCoreModel {
  using CalCoreModel::CalCoreModel;
  ~core_model() {
    for (int a = 0; a < getCoreAnimationCount(); ++a) {
      for (CalCoreTrack* each : std::exchange(getCoreAnimation(a)->getListCoreTrack(), {})) {
        each->destroy();
        delete each;
      }
    }
  }
};

void run(sample::options& options) {
  const std::string input =
      options.text("input", "", "a folder with a .csf and .caf files; else generated");
  const long models = options.integer("models", 64, 1, 1'000'000, "number of characters");
  const int frames = static_cast<int>(options.integer("frames", 100, 1, 1'000'000, "to animate"));
  const bool any_order = options.flag("any-order", "check only what no order of blends changes");
  sample::random random(options.integer("seed", 1, 0, 1'000'000'000, "of weights and speeds"));
  options.finish();

  core_model core("character");
  input.empty() ? generate(core, random) : load(core, input);
  const std::vector<std::vector<track>> animations = copy_animations(core);

  scene s;
  for (CalCoreBone* bone : core.getCoreSkeleton()->getVectorCoreBone())
    s.skeleton.push_back({bone->getParentId(), {bone->getTranslation(), bone->getRotation()}});
  std::vector<blended_pose> at_rest;
  for (const joint& j : s.skeleton) at_rest.emplace_back(j.rest);
  s.models.resize(models);
  std::vector<std::vector<float>> weights(models);
  for (long i = 0; i < models; ++i) {
    s.models[i] = {static_cast<float>(random.uniform()),
                   static_cast<float>(random.uniform(0.005, 0.02)),
                   {},
                   at_rest,
                   std::vector<pose>(s.skeleton.size())};
    for (const std::vector<track>& animation : animations) {
      weights[i].push_back(static_cast<float>(random.uniform(0.05, 1)));
      for (const track& t : animation) s.models[i].blends.push_back({&t, weights[i].back()});
    }
  }

  sample::digest digest;
  for (int frame = 0; frame < frames; ++frame) {
    sample::timed([&] { animate(s, frame); });
    digest.add(s.models[frame % models].placed);
  }
  for (long i = 0; i < models; ++i) {
    check_against_mixer(core, s.models[i], weights[i], frames - 1, any_order);
    digest.add(s.models[i].placed);
  }
  std::printf("%ld models, %zu bones, %zu animations, %zu blends a frame\ndigest %016llx\n", models,
              s.skeleton.size(), animations.size(), models * s.models[0].blends.size(),
              digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Blends skeletal animations over a crowd of characters.", run);
}
