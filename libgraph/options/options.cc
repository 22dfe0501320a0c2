#include "fgraph/options.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/cord.h"
#include "base/suggest.h"
#include "options/blame.h"

namespace fgraph {
namespace {

using internal::Quote;

constexpr const char* kBlamedOption = "fgraph/option";

// A choice by name, or else any number.
absl::StatusOr<std::int64_t> ParseNamed(std::string_view text, const OptionInfo& info) {
  std::vector<std::string> names;
  for (const OptionInfo::NamedValue& choice : info.choices) {
    if (choice.name == text) return choice.value;
    names.push_back(choice.name);
  }
  if (std::int64_t number = 0; ParseValue(text, &number).ok()) return number;
  const std::string hint = DidYouMean(text, names);
  return Invalid(Quote(text), " is not one of ", internal::Enumerate(names), hint);
}

absl::StatusOr<std::int64_t> ParseFlags(std::string_view text, const OptionInfo& info,
                                        std::int64_t present) {
  std::int64_t all = 0;
  for (const OptionInfo::NamedValue& choice : info.choices) all |= choice.value;
  std::int64_t flags = text.starts_with('+') || text.starts_with('-') ? present : 0;
  do {
    const bool clear = text.starts_with('-');
    if (clear || text.starts_with('+')) text.remove_prefix(1);
    const std::string_view word = text.substr(0, text.find_first_of("+-"));
    text.remove_prefix(word.size());
    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t bits, ParseNamed(word, info));
    if ((bits & ~all) != 0) return Invalid(Quote(word), " has bits that mean nothing here");
    flags = clear ? flags & ~bits : flags | bits;
  } while (!text.empty());
  return flags;
}

std::string NameOf(std::int64_t value, const OptionInfo& info, bool flags) {
  std::string text;
  for (const OptionInfo::NamedValue& choice : info.choices) {
    if (choice.value == value) return choice.name;
    if (flags && choice.value != 0 && (value & choice.value) == choice.value) {
      text += Cat(text.empty() ? "" : "+", choice.name);
    }
  }
  return text.empty() ? ToString(value) : text;
}

}  // namespace

Option& Option::Range(double min, double max) {
  info_.range = {min, max};
  return *this;
}

Option& Option::Runtime() {
  info_.runtime = true;
  return *this;
}

Option& Option::OpensFile() {
  info_.opens_file = true;
  return *this;
}

Option& Option::WritesFile() {
  info_.writes_file = true;
  return OpensFile();
}

Option& Option::NamedOnly() {
  info_.positional = false;
  return *this;
}

absl::Status Option::CheckRange(double number) const {
  if (!info_.range) return absl::OkStatus();
  const auto [min, max] = *info_.range;
  if (number >= min && number <= max) return absl::OkStatus();
  return Invalid(number, " is outside the range of ", min, " to ", max);
}

Option& Options::Declare(std::string_view names, std::string_view help) {
  Option& option = *options_.emplace_back(std::make_unique<Option>());
  for (const std::string_view name : SplitList(names)) option.info_.names.emplace_back(name);
  option.info_.help = help;
  return option;
}

Option& Options::DeclareNamed(std::string_view names, std::string_view help, NamedValues choices,
                              bool flags, std::int64_t initial,
                              std::function<void(std::int64_t)> store) {
  Option& option = Declare(names, help);
  OptionInfo& info = option.info_;
  info.type = flags ? "flags" : "choice";
  info.choices = std::move(choices);
  info.default_value = NameOf(initial, info, flags);
  option.set_ = [&option, &info, flags, present = initial,
                 store = std::move(store)](std::string_view text) mutable {
    FGRAPH_ASSIGN_OR_RETURN(const std::int64_t value,
                            flags ? ParseFlags(text, info, present) : ParseNamed(text, info));
    if (!flags && std::ranges::count(info.choices, value, &OptionInfo::NamedValue::value) == 0) {
      if (!info.range) return Invalid(Quote(text), " is not the number of any choice");
      FGRAPH_RETURN_IF_ERROR(option.CheckRange(static_cast<double>(value)));
    }
    present = value;
    store(value);
    return absl::OkStatus();
  };
  return option;
}

Option& Options::AddFlags(std::string_view names, unsigned* value,
                          std::initializer_list<Choice<unsigned>> choices, std::string_view help) {
  return DeclareNamed(names, help, Erase(choices), /*flags=*/true, *value,
                      [value](std::int64_t bits) { *value = static_cast<unsigned>(bits); });
}

Option& Options::Refuse(std::string_view names, std::string_view why) {
  Option& option = Declare(names, why);
  option.info_.refused = true;
  option.set_ = [&option](std::string_view) {
    return Invalid("not supported: ", option.info_.help);
  };
  return option;
}

void Options::ForwardUnknown(Handler handler, Handler vet) {
  unknown_ = std::move(handler);
  vet_ = std::move(vet);
}

void Options::SetPositional(std::initializer_list<std::string_view> names) {
  for (const auto& option : options_) option->NamedOnly();
  auto next = options_.begin();
  for (const std::string_view name : names) {
    const auto found =
        std::ranges::find(next, options_.end(), Lookup(name), &std::unique_ptr<Option>::get);
    if (found == options_.end()) continue;
    (*found)->info_.positional = true;
    std::rotate(next++, found, found + 1);
  }
}

absl::Status Options::Set(std::string_view name, std::string_view text) {
  Option* option = Lookup(name);
  absl::Status status = absl::NotFoundError("");
  if (option != nullptr) {
    status = option->set_(text);
    option->given_ = option->given_ || status.ok();
    if (status.ok() && option->info_.opens_file) option->file_ = text;
  } else if (unknown_) {
    status = unknown_(name, text);
  }
  if (status.ok()) return status;
  if (option != nullptr || !absl::IsNotFound(status)) {
    return InvalidOption(name, std::string(status.message()));
  }

  std::vector<std::string> all;
  std::vector<std::string> usable;
  for (const Option* each : List()) {
    all.insert(all.end(), each->info_.names.begin(), each->info_.names.end());
    if (!each->info_.refused) usable.push_back(each->info_.names.front());
  }
  std::string hint = DidYouMean(name, all);
  if (hint.empty()) {
    hint = usable.empty() ? "; it has none" : Cat("; it has ", internal::Enumerate(usable));
  }
  return absl::NotFoundError(Cat("no option ", Quote(name), hint));
}

bool Options::given(std::string_view name) const {
  const Option* option = Lookup(name);
  return option != nullptr && option->given_;
}

const Option* Options::Find(std::string_view name) const { return Lookup(name); }

Option* Options::Lookup(std::string_view name) const {
  for (const auto& option : options_) {
    if (std::ranges::count(option->info_.names, name) > 0) return option.get();
  }
  return nullptr;
}

std::vector<const Option*> Options::List() const {
  std::vector<const Option*> list;
  list.reserve(options_.size());
  for (const auto& option : options_) list.push_back(option.get());
  std::ranges::stable_partition(list,
                                [](const Option* option) { return option->info_.positional; });
  return list;
}

absl::Status InvalidOption(std::string_view option, std::string_view message) {
  absl::Status status = Invalid("option '", option, "': ", message);
  status.SetPayload(kBlamedOption, absl::Cord(std::string(option)));
  return status;
}

std::optional<std::string> internal::BlamedOption(const absl::Status& status) {
  const auto payload = status.GetPayload(kBlamedOption);
  if (!payload) return std::nullopt;
  return std::string(*payload);
}

}  // namespace fgraph
