#include "graph/node.h"

#include <algorithm>
#include <cmath>

#include "base/c_locale.h"
#include "base/shield.h"
#include "base/suggest.h"
#include "fgraph/limits.h"
#include "fgraph/text_file.h"
#include "frame/buffer.h"
#include "graph/checker.h"
#include "graph/context.h"
#include "kernel/chain.h"
#include "options/blame.h"
#include "spill/store.h"

namespace fgraph::internal {
namespace {

// An output starts as the first input of its type, but for what was negotiated.
StreamFormat Inherit(const Node& node, const Outlet& outlet) {
  const StreamFormat& negotiated = outlet.link->format;
  const auto source = std::ranges::find(node.inlets, outlet.type(), &Inlet::type);
  if (source == node.inlets.end()) return negotiated;
  StreamFormat format = (*source)->link->format;
  format.pixel_format = negotiated.pixel_format;
  format.sample_format = negotiated.sample_format;
  format.sample_rate = negotiated.sample_rate;
  format.channel_layout = negotiated.channel_layout;
  return format;
}

absl::Status Complete(StreamFormat& format, const StreamFormat& negotiated) {
  if (format.pixel_format != negotiated.pixel_format ||
      format.sample_format != negotiated.sample_format ||
      format.sample_rate != negotiated.sample_rate ||
      format.channel_layout != negotiated.channel_layout) {
    return Failed("Configure() changed a format that had been negotiated");
  }
  if (format.type() == MediaType::kData) return absl::OkStatus();
  FGRAPH_RETURN_IF_ERROR(CheckShape(FrameShape::Of(format, 1)));
  if (!format.frame_rate.known()) format.frame_rate = {};
  if (!format.sample_aspect.known()) format.sample_aspect = {};
  if (format.time_base.known()) return absl::OkStatus();
  if (format.type() == MediaType::kAudio) {
    format.time_base = {1, format.sample_rate};
  } else {
    format.time_base = format.frame_rate.known() ? format.frame_rate.inverse() : kMicroseconds;
  }
  return absl::OkStatus();
}

}  // namespace

struct Node::Enable {
  double t = NAN;
  double n = NAN;
  double width = NAN;
  double height = NAN;
  double position = NAN;
  Scope scope = {{"t", &t}, {"n", &n}, {"w", &width}, {"h", &height}, {"pos", &position}};
  Expression condition = {scope, "1"};
  bool used = false;
};

Node::Node(Filter& filter) : filter_(&filter) {}
Node::~Node() = default;

void Node::Attach(Context& context) {
  context_ = &context;
  if (context.options.checked) checker_ = std::make_unique<Checker>(name);
}

Inlet& Node::AddInlet(InputSpec spec) {
  const int index = static_cast<int>(inlets.size());
  return *inlets.emplace_back(std::make_unique<Inlet>(*this, index, std::move(spec)));
}

Outlet& Node::AddOutlet(OutputSpec spec) {
  const int index = static_cast<int>(outlets.size());
  return *outlets.emplace_back(std::make_unique<Outlet>(*this, index, std::move(spec)));
}

void Node::AddEnableOption() {
  enable_ = std::make_unique<Enable>();
  options.Add("enable", &enable_->condition, "Where this is 0, frames pass unchanged.")
      .NamedOnly()
      .Runtime();
}

bool Node::Enabled(double t, std::int64_t n) {
  if (enable_ == nullptr || !enable_->used) return true;
  enable_->t = t;
  enable_->n = static_cast<double>(n);
  enable_->width = inlets[0]->link->format.width;
  enable_->height = inlets[0]->link->format.height;
  return std::fabs(enable_->condition.Eval()) >= 0.5;
}

absl::Status Node::Explain(const absl::Status& status) const {
  if (status.ok() || type_name.empty() || absl::IsCancelled(status)) return status;
  Place where = place;
  if (const std::optional<std::string> blamed = BlamedOption(status)) {
    for (const auto& [option, value_place] : option_places_) {
      const Option* declared = options.Find(option);
      if (option == *blamed || (declared != nullptr && declared == options.Find(*blamed)))
        where = value_place;
    }
  }
  return where.Annotate({status.code(), Cat(name, ": ", std::string(status.message()))});
}

template <class Call>
absl::Status Node::Guard(Call call) {
  if (checker_ != nullptr) FGRAPH_RETURN_IF_ERROR(checker_->Enter());
  const CLocale locale;
  absl::Status status = Shielded(call);
  status.Update(failure_);
  if (checker_ != nullptr) FGRAPH_RETURN_IF_ERROR(checker_->Leave());
  return Explain(status);
}

absl::Status Node::SetArguments(const std::vector<Argument>& arguments) {
  const std::vector<const Option*> declared = options.List();
  std::size_t position = 0;
  bool named = false;
  for (const Argument& argument : arguments) {
    if (argument.key) {
      named = true;
      FGRAPH_RETURN_IF_ERROR(SetArgument(argument, argument.key->text));
    } else if (!named && position < declared.size() && declared[position]->info().positional) {
      FGRAPH_RETURN_IF_ERROR(SetArgument(argument, declared[position++]->info().names.front()));
    } else {
      return argument.value.place.Annotate(Invalid(
          name, ": ", Quote(argument.value.text),
          named ? " needs a name, as it follows a value that has one"
                : Cat(" is a value too many: the filter takes ", position, " without names"),
          "; a ':' within a value is written '\\:' inside quotes"));
    }
  }
  return absl::OkStatus();
}

absl::Status Node::CheckSafe(std::string_view option) const {
  const Option* declared = options.Find(option);
  const bool opens =
      option.starts_with('/') || (declared != nullptr && declared->info().opens_file);
  if (!opens || !context_->options.safe) return absl::OkStatus();
  return Invalid(name, ": option ", Quote(option),
                 " opens a file, which a safe graph (-safe_graph) may not",
                 declared == nullptr ? "; write the value itself, without the '/'" : "");
}

absl::Status Node::SetArgument(const Argument& argument, std::string_view key) {
  FGRAPH_RETURN_IF_ERROR(
      (argument.key ? *argument.key : argument.value).place.Annotate(CheckSafe(key)));
  absl::StatusOr<std::string> value = argument.value.text;
  if (key.starts_with('/')) {
    key.remove_prefix(1);
    other_files.insert({argument.value.text});
    value = ReadTextFile(argument.value.text);
    while (value.ok() && value->ends_with('\n')) value->pop_back();
  }
  const absl::Status status = value.ok() ? options.Set(key, *value) : value.status();
  if (status.ok()) {
    option_places_.emplace_back(key, argument.value.place);
    return status;
  }
  const bool unknown = absl::IsNotFound(status) && argument.key;
  return (unknown ? argument.key->place : argument.value.place)
      .Annotate(Invalid(name, ": ", std::string(status.message())));
}

std::set<NamedFile> Node::Files() const {
  std::set<NamedFile> files = other_files;
  for (const Option* option : options.List()) {
    if (!option->file_.empty()) files.insert({option->file_, option->info().writes_file});
  }
  return files;
}

absl::Status Node::CheckPads() const {
  const std::size_t most = std::max(inlets.size(), outlets.size());
  if (most == 0) return Invalid("it has neither inputs nor outputs");
  if (most > kMaxPads) return Invalid(most, " pads is over the limit of ", kMaxPads);
  for (const auto& inlet : inlets) {
    const Perms both = inlet->spec.min_perms & inlet->spec.rej_perms;
    if (both != Perms::kNone) return Failed("an input both needs and rejects ", both);
  }
  return absl::OkStatus();
}

absl::Status Node::Init() {
  return Guard([&] {
    FGRAPH_RETURN_IF_ERROR(filter_->Init());
    return CheckPads();
  });
}

absl::Status Node::QueryFormats(FormatQuery& query) {
  return Guard([&] { return filter_->QueryFormats(query); });
}

absl::Status Node::Configure() {
  configured_ = true;
  return Guard([&] { return ConfigureOutlets(); });
}

absl::Status Node::ConfigureOutlets() {
  std::vector<StreamFormat> negotiated;
  negotiated.reserve(outlets.size());
  for (const auto& outlet : outlets) {
    negotiated.push_back(outlet->link->format);
    outlet->link->format = Inherit(*this, *outlet);
  }
  FGRAPH_RETURN_IF_ERROR(filter_->PreConfigure());
  FGRAPH_RETURN_IF_ERROR(filter_->Configure());
  for (const auto& outlet : outlets) {
    FGRAPH_RETURN_IF_ERROR(Complete(outlet->link->format, negotiated[outlet->index]));
  }
  return RunCommands(NAN);
}

absl::Status Node::Check(Recipe& recipe) const {
  for (; recipe.checked < recipe.stages.size(); ++recipe.checked) {
    const Stage& stage = recipe.stages[recipe.checked];
    FGRAPH_RETURN_IF_ERROR(CheckStage(stage));
    if (checker_ != nullptr) FGRAPH_RETURN_IF_ERROR(checker_->Applying(stage));
  }
  return absl::OkStatus();
}

absl::Status Node::RunCommands(double now) {
  const std::vector<Command> due = commands.TakeDue(now);
  for (const Command& command : due) {
    FGRAPH_RETURN_IF_ERROR(options.Set(command.option, command.value));
  }
  if (!due.empty()) FGRAPH_RETURN_IF_ERROR(filter_->OptionsChanged());

  if (enable_ == nullptr || !options.given("enable")) return absl::OkStatus();
  if (inlets.empty()) return InvalidOption("enable", "there is no input to pass unchanged");
  enable_->used = true;
  const StreamFormat& in = inlets[0]->link->format;
  const StreamFormat& out = outlets[0]->link->format;
  if (FrameShape::Of(in) == FrameShape::Of(out)) return absl::OkStatus();
  return InvalidOption("enable",
                       "frames cannot pass unchanged, as the filter changes their format");
}

absl::StatusOr<Flow> Node::Request(int output) {
  Flow flow = Flow::kProgress;
  FGRAPH_RETURN_IF_ERROR(Guard([&] {
    if (inlets.empty() && !commands.empty()) {
      const std::int64_t next = outlets[0]->next_time();
      FGRAPH_RETURN_IF_ERROR(
          RunCommands(next == kNoTime ? 0 : Seconds(next, outlets[0]->link->format.time_base)));
    } else if (!commands.empty() && commands.Receive(*this, nullptr)) {
      FGRAPH_RETURN_IF_ERROR(RunCommands(NAN));
    }
    requesting_ = true;
    const absl::StatusOr<Flow> answer = filter_->RequestFrame(output);
    requesting_ = false;
    FGRAPH_ASSIGN_OR_RETURN(flow, answer);
    if (flow != Flow::kEnd || outlets.empty()) return absl::OkStatus();

    Outlet& outlet = *outlets[output];
    if (inlets.empty()) return outlet.End(kNoTime);
    return outlet.End(Rescale(inlets[0]->end_time, inlets[0]->link->format.time_base,
                              outlet.link->format.time_base));
  }));
  return flow;
}

absl::Status Node::Deliver(int input, Frame frame) {
  if (Store::IsParked(frame)) {
    FGRAPH_RETURN_IF_ERROR(Guard([&] {
      FGRAPH_ASSIGN_OR_RETURN(frame, inlets[input]->Unpark(std::move(frame)));
      return absl::OkStatus();
    }));
  }
  if (checker_ != nullptr) checker_->Received(frame);
  return Guard([&] {
    Inlet& inlet = *inlets[input];
    if (!commands.empty()) {
      commands.Receive(*this, &inlet);
      // The first input is the clock for commands, while it lasts.
      const std::int64_t now = input == 0 || inlets[0]->ended ? frame.info().pts : kNoTime;
      FGRAPH_RETURN_IF_ERROR(RunCommands(Seconds(now, inlet.link->format.time_base)));
    }
    FGRAPH_ASSIGN_OR_RETURN(frame, inlet.Accept(std::move(frame)));
    return filter_->FilterFrame(input, std::move(frame));
  });
}

bool Node::skimming() const {
  const auto unwanted = [](const auto& out) { return out->frame_count < out->link->first_wanted; };
  if (!reach || outlets.empty() || !std::ranges::all_of(outlets, unwanted)) return false;
  // One that looks at other frames may be working out now what a later picture needs.
  return (reach->before == 0 && reach->after == 0) ||
         std::ranges::any_of(inlets, [](const auto& in) {
           return in->frame_count > 0 && in->frame_count <= in->link->first_wanted;
         });
}

absl::Status Node::Finish() {
  return Guard([&] { return filter_->Finish(); });
}

absl::Status Node::Cut() {
  for (const auto& outlet : outlets) FGRAPH_RETURN_IF_ERROR(Explain(outlet->End(kNoTime)));
  return absl::OkStatus();
}

}  // namespace fgraph::internal
