#include "graph/render.h"

#include "graph/context.h"
#include "graph/port.h"
#include "kernel/chain.h"
#include "kernel/pending.h"

namespace fgraph::internal {

absl::StatusOr<Frame> Render(Frame frame, Context& context, Outlet* outlet) {
  FrameInfo info = std::move(frame.info());
  const std::unique_ptr<Recipe> recipe = Recipe::Take(std::move(frame));
  frame = std::move(recipe->source);

  for (std::span<const Stage> rest = recipe->stages; !rest.empty();) {
    const Chain chain(rest);
    rest = rest.subspan(chain.size());
    const bool on_link =
        rest.empty() && outlet != nullptr && chain.output() == FrameShape::Of(outlet->link->format);
    const bool downstream = on_link && outlet->link->plan;
    if (auto own = chain.in_place() && !downstream ? frame.TryWrite() : std::nullopt) {
      FGRAPH_RETURN_IF_ERROR(chain.Run(*own, *own, *context.pool, &context.threads));
      frame = *std::move(own);
      continue;
    }
    FGRAPH_ASSIGN_OR_RETURN(WritableFrame out,
                            on_link ? outlet->NewFrame(0) : context.pool->Allocate(chain.output()));
    FGRAPH_RETURN_IF_ERROR(chain.Run(frame, out, *context.pool, &context.threads));
    frame = std::move(out);
  }
  frame.info() = std::move(info);
  return frame;
}

}  // namespace fgraph::internal
