#include "convert/av_options.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "base/c_locale.h"
#include "base/libav.h"
#include "base/suggest.h"
#include "fgraph/option_types.h"

extern "C" {
#include <libavutil/opt.h>
}

namespace fgraph::internal {
namespace {

std::vector<std::string> NamedValues(void* object, const AVOption& option) {
  std::vector<std::string> names;
  for (const AVOption* each = av_opt_next(object, nullptr); each != nullptr;
       each = av_opt_next(object, each)) {
    if (each->type == AV_OPT_TYPE_CONST && each->unit != nullptr &&
        std::string_view(each->unit) == option.unit) {
      names.emplace_back(each->name);
    }
  }
  return names;
}

}  // namespace

absl::Status SetAVOption(void* object, std::string_view name, std::string_view value) {
  const std::string key(name);
  const AVOption* option = av_opt_find(object, key.c_str(), nullptr, 0, 0);
  if (option == nullptr) return absl::NotFoundError(Cat("no option ", Quote(name)));
  if (option->unit != nullptr) {
    const std::vector<std::string> names = NamedValues(object, *option);
    for (const std::string_view word : SplitList(value, "+-")) {
      const bool always = std::ranges::count(SplitList("none|all|default|min|max"), word) > 0;
      if (absl::ascii_isalpha(word.front()) && !always && std::ranges::count(names, word) == 0) {
        return Invalid(Quote(word), " is not one of ", Enumerate(names), DidYouMean(word, names));
      }
    }
  }
  const CLocale locale;
  const int code = av_opt_set(object, key.c_str(), std::string(value).c_str(), 0);
  if (code < 0) return Invalid(Quote(value), " is refused: ", ErrorText(code));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
