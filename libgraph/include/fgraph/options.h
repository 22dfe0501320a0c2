// A filter's options, each stated once and bound to a typed member. Parsing, range checks, help
// and run-time commands all come from that statement.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "fgraph/option_types.h"
#include "fgraph/status.h"

namespace fgraph::internal {
class Node;
}  // namespace fgraph::internal

namespace fgraph {

// A named value of an option.
template <class T>
struct Choice {
  std::string_view name;
  T value;
  std::string_view help = {};
};

// An option as help shows it.
struct OptionInfo {
  struct NamedValue {
    std::string name;
    std::int64_t value = 0;
    std::string help;
  };

  std::vector<std::string> names;  // The name, then its aliases.
  std::string help;
  std::string type;
  std::string default_value;
  std::optional<std::pair<double, double>> range;
  std::vector<NamedValue> choices;
  std::vector<std::string> variables;  // Of an expression.
  bool runtime = false;
  bool positional = true;
  bool opens_file = false;
  bool writes_file = false;
  bool refused = false;  // Then `help` says why.
};

// One declared option. Its methods refine the declaration, and chain.
class FGRAPH_EXPORT Option {
 public:
  // The bounds, both included, of a number or ratio, of a duration in seconds, or of each item.
  Option& Range(double min, double max);
  // A command may change it while the graph runs. Filter::OptionsChanged() is called then.
  Option& Runtime();
  // It takes no place among the values given without names.
  Option& NamedOnly();
  // It makes the filter open a file or load code, so a `safe` graph refuses it.
  Option& OpensFile();
  // Besides, the filter writes that file, so a job refuses one that it needs for something else.
  // Do not open it before the first frame or Finish(): a graph may be configured and never run.
  Option& WritesFile();

  const OptionInfo& info() const { return info_; }

 private:
  friend class Options;
  friend class internal::Node;

  absl::Status CheckRange(double number) const;
  template <class T>
  absl::Status Check(const T& value) const {
    if constexpr (std::is_arithmetic_v<T>) {
      return CheckRange(static_cast<double>(value));
    } else if constexpr (std::is_base_of_v<Rational, T>) {
      return CheckRange(value.value());
    } else if constexpr (std::is_same_v<T, Duration>) {
      return CheckRange(Seconds(value.microseconds, kMicroseconds));
    } else if constexpr (requires { value.has_value(); }) {
      return value ? Check(*value) : absl::OkStatus();
    } else if constexpr (requires(T list) { list.emplace_back(); }) {
      for (const auto& item : value) FGRAPH_RETURN_IF_ERROR(Check(item));
    }
    return absl::OkStatus();
  }

  OptionInfo info_;
  std::function<absl::Status(std::string_view)> set_;
  bool given_ = false;
  std::string file_;  // Its latest value, if it OpensFile().
};

// In every declaration, `names` is a name and any aliases with '|' between them, and `value` is a
// member of the filter that already holds the default. Values given without names go to the
// options in the order declared.
class FGRAPH_EXPORT Options {
 public:
  // An option of any type in option_types.h.
  template <class T>
  Option& Add(std::string_view names, T* value, std::string_view help) {
    Option& option = Declare(names, help);
    option.info_.type = TypeName(value);
    option.info_.default_value = ToString(*value);
    if constexpr (std::is_same_v<T, Expression>) option.info_.variables = value->scope().names();
    option.set_ = [&option, value](std::string_view text) {
      T parsed = *value;
      FGRAPH_RETURN_IF_ERROR(ParseValue(text, &parsed));
      FGRAPH_RETURN_IF_ERROR(option.Check(parsed));
      *value = std::move(parsed);
      return absl::OkStatus();
    };
    return option;
  }

  // One of `choices`, by name or by number. With a Range(), any other number in it too.
  template <class T>
  Option& AddChoice(std::string_view names, T* value,
                    std::initializer_list<Choice<std::type_identity_t<T>>> choices,
                    std::string_view help) {
    return DeclareNamed(names, help, Erase(choices), /*flags=*/false,
                        static_cast<std::int64_t>(*value),
                        [value](std::int64_t number) { *value = static_cast<T>(number); });
  }

  // Any of the bits in `choices`, written "a+b". A leading '+' or '-' changes the present value.
  Option& AddFlags(std::string_view names, unsigned* value,
                   std::initializer_list<Choice<unsigned>> choices, std::string_view help);

  // An option of ffmpeg's that this filter lacks. It keeps its place, and giving it is an error.
  Option& Refuse(std::string_view names, std::string_view why);

  // Offers names that no option has to `handler`, for a filter that passes them to a library or
  // plugin. It returns a NotFound error for a name that it does not know either.
  // With `vet`, commands may set them too: any thread may call it, to check one beforehand.
  using Handler = std::function<absl::Status(std::string_view name, std::string_view value)>;
  void ForwardUnknown(Handler handler, Handler vet = nullptr);

  // Replaces the order in which values without names are taken.
  void SetPositional(std::initializer_list<std::string_view> names);

  // Parses `text` into the option of that name. On failure its value is unchanged.
  absl::Status Set(std::string_view name, std::string_view text);
  // Whether the option of that name has been set.
  bool given(std::string_view name) const;
  // The option of that name or alias, or null.
  const Option* Find(std::string_view name) const;
  // The options that can be given without names, in that order; then the rest.
  std::vector<const Option*> List() const;

 private:
  friend class internal::Node;
  using NamedValues = std::vector<OptionInfo::NamedValue>;

  template <class T>
  static NamedValues Erase(std::initializer_list<Choice<T>> choices) {
    NamedValues erased;
    for (const Choice<T>& choice : choices) {
      erased.push_back({std::string(choice.name), static_cast<std::int64_t>(choice.value),
                        std::string(choice.help)});
    }
    return erased;
  }
  Option& Declare(std::string_view names, std::string_view help);
  Option& DeclareNamed(std::string_view names, std::string_view help, NamedValues choices,
                       bool flags, std::int64_t initial, std::function<void(std::int64_t)> store);
  Option* Lookup(std::string_view name) const;

  std::vector<std::unique_ptr<Option>> options_;
  Handler unknown_;
  Handler vet_;
};

// Like Invalid(), for a fault found after parsing: the caret goes under that option's value.
FGRAPH_EXPORT absl::Status InvalidOption(std::string_view option, std::string_view message);

}  // namespace fgraph
