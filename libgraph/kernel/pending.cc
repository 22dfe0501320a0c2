#include "kernel/pending.h"

#include <algorithm>
#include <array>

#include "kernel/lookup.h"

namespace fgraph {
namespace internal {

Recipe* Recipe::Of(const Frame& frame) {
  return frame.Has(Perms::kRead) ? nullptr : dynamic_cast<Recipe*>(FrameAccess::buffer(frame));
}

std::unique_ptr<Recipe> Recipe::Take(Frame frame) {
  Recipe& from = *Of(frame);
  auto recipe = std::make_unique<Recipe>();
  recipe->checked = from.checked;
  if (from.unique()) {
    recipe->source = std::move(from.source);
    recipe->stages = std::move(from.stages);
    return recipe;
  }
  const std::lock_guard lock(from.sharing_);
  recipe->source = from.source.Share();
  for (Stage& stage : from.stages) {
    Stage& copy = recipe->stages.emplace_back(Stage{stage.kernel, stage.input, {}});
    for (Frame& other : stage.others) copy.others.push_back(other.Share());
  }
  return recipe;
}

}  // namespace internal

Frame Apply(Kernel kernel, Frame frame, std::vector<Frame> others) {
  using internal::FrameAccess;
  using internal::Recipe;
  if (kernel == nullptr) return frame;
  internal::Stage stage = {std::move(kernel), frame.shape(), std::move(others)};
  const FrameShape shape = stage.output();
  FrameInfo info = frame.info();

  std::unique_ptr<Recipe> recipe;
  if (Recipe::Of(frame) != nullptr) {
    recipe = Recipe::Take(std::move(frame));
  } else {
    recipe = std::make_unique<Recipe>();
    recipe->source = std::move(frame);
  }

  std::vector<internal::Stage>& stages = recipe->stages;
  if (auto both = stages.empty() ? std::nullopt
                                 : internal::ComposeLookups(*stages.back().kernel, *stage.kernel)) {
    stages.pop_back();
    recipe->checked = std::min(recipe->checked, stages.size());
    stage.kernel = *std::move(both);
  }
  if (stage.kernel != nullptr) stages.push_back(std::move(stage));

  recipe->bytes = FrameAccess::buffer(recipe->source)->bytes;
  const std::array<PlanePointer, 4> nowhere = {};
  const Perms perms = recipe->UniquePerms();
  Frame pending = FrameAccess::Make(std::move(recipe), shape, nowhere, perms);
  pending.info() = std::move(info);
  return pending;
}

}  // namespace fgraph
