#include "fgraph/filter.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "graph/context.h"
#include "graph/node.h"

namespace fgraph {

Filter::Filter() : node_(std::make_unique<internal::Node>(*this)) {}
Filter::~Filter() = default;

absl::Status Filter::Init() { return absl::OkStatus(); }
absl::Status Filter::QueryFormats(FormatQuery& /*query*/) { return absl::OkStatus(); }
absl::Status Filter::PreConfigure() { return absl::OkStatus(); }
absl::Status Filter::Configure() { return absl::OkStatus(); }
absl::Status Filter::OptionsChanged() { return absl::OkStatus(); }
absl::Status Filter::Finish() { return absl::OkStatus(); }

absl::StatusOr<Flow> Filter::RequestFrame(int /*output*/) {
  if (input_count() == 0) return Failed("a filter without inputs must implement RequestFrame()");
  return input().Request();
}

absl::Status Filter::FilterFrame(int /*input*/, Frame frame) {
  int last = output_count() - 1;
  while (last >= 0 && !output(last).open()) --last;
  for (int i = 0; i < last; ++i) {
    if (output(i).open()) output(i).Push(frame.Share());
  }
  if (last >= 0) output(last).Push(std::move(frame));
  return absl::OkStatus();
}

Options& Filter::options() { return node_->options; }
InputPad Filter::AddInput(InputSpec spec) { return InputPad(&node_->AddInlet(std::move(spec))); }
OutputPad Filter::AddOutput(OutputSpec spec) {
  return OutputPad(&node_->AddOutlet(std::move(spec)));
}
void Filter::AddEnableOption() { node_->AddEnableOption(); }
void Filter::SetReach(Reach reach) {
  node_->reach = Reach{std::max(reach.before, 0), std::max(reach.after, 0), reach.first_input};
}

void Filter::NeedWholeStream(std::string_view why) {
  node_->reach.reset();
  node_->whole_stream_reason = why;
}

void Filter::DeclareReport() {
  node_->role.reports = true;
  NeedWholeStream("it reports on every frame");
}

InputPad Filter::input(int index) const { return InputPad(node_->inlets.at(index).get()); }
OutputPad Filter::output(int index) const { return OutputPad(node_->outlets.at(index).get()); }
int Filter::input_count() const { return static_cast<int>(node_->inlets.size()); }
int Filter::output_count() const { return static_cast<int>(node_->outlets.size()); }

int Filter::supplied_input_count() const { return node_->supplied_inputs; }
int Filter::thread_count() const { return node_->context().threads.size(); }

const std::string& Filter::name() const { return node_->name; }
const std::string& Filter::default_scaler_flags() const { return node_->scaler_flags; }
bool Filter::cancelled() const { return node_->context().cancelled; }
bool Filter::Enabled(double t, std::int64_t n) { return node_->Enabled(t, n); }

void Filter::Log(LogLevel level, std::string_view message) const {
  node_->context().Log(level, Cat(name(), ": ", message));
}

void Filter::Report(std::string_view text, ReportTag tag) const {
  std::string who = node_->type_name;
  if (tag == ReportTag::kInstance) {
    const bool named = name().find('@') != std::string::npos;
    who = named ? name() : Cat("Parsed_", who, "_", node_->ordinal);
  }
  // Where ffmpeg has an address, scripts expect a number that tells instances apart.
  node_->context().Log(LogLevel::kReport,
                       Cat("[", who, " @ ", absl::StrFormat("0x%08x", node_->rank), "] ", text));
}

bool Filter::skimming() const { return node_->skimming(); }

void Filter::ParallelFor(int count, absl::FunctionRef<void(int)> body) const {
  node_->context().threads.ParallelFor(count, body);
}

void Filter::ParallelRows(int rows, std::int64_t bytes_per_row,
                          absl::FunctionRef<void(int, int)> body) const {
  if (!skimming()) node_->context().ParallelRows(rows, bytes_per_row, body);
}

}  // namespace fgraph
