#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "analysis/observer.h"
#include "analysis/report_file.h"
#include "fgraph/registry.h"

namespace fgraph {
namespace {

enum class Mode : std::uint8_t { kSelect, kAdd, kModify, kDelete, kPrint };
enum class Test : std::uint8_t { kSame, kStartsWith, kLess, kEqual, kGreater, kExpr, kEndsWith };

// The number that `text` begins with, or NaN.
double LeadingNumber(const std::string& text) {
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  return end == text.c_str() ? NAN : number;
}

class Metadata final : public FrameFilter {
 public:
  explicit Metadata(MediaType type) : FrameFilter(type) {
    input().spec().min_perms = Perms::kNone;
    options().AddChoice(
        "mode", &mode_,
        {{"select", Mode::kSelect, "Drop the frames in which the key does not match."},
         {"add", Mode::kAdd, "Give the key the value, in frames that lack it."},
         {"modify", Mode::kModify, "Give the key the value, in frames that have it."},
         {"delete", Mode::kDelete, "Remove the key where it matches, or without a key remove all."},
         {"print", Mode::kPrint, "Print the key where it matches, or without a key print all."}},
        "What to do.");
    options().Add("key", &key_, "The name of an entry, in either case.");
    options().Add("value", &value_,
                  "The value to give, or to compare with. Without it, any value matches.");
    options().AddChoice("function", &test_,
                        {{"same_str", Test::kSame, "It is the same text."},
                         {"starts_with", Test::kStartsWith, "It begins with that text."},
                         {"less", Test::kLess, "It is a number that is no greater."},
                         {"equal", Test::kEqual, "It is the same number."},
                         {"greater", Test::kGreater, "It is a number that is no less."},
                         {"expr", Test::kExpr, "It is a number for which expr is true."},
                         {"ends_with", Test::kEndsWith, "It ends with that text."}},
                        "When a frame's value matches the option value.");
    options().Add(
        "expr", &expression_,
        "The test for function=expr. VALUE1 is the frame's, and VALUE2 the option value.");
    options()
        .Add("file", &file_name_,
             "A file to print to in place of the log, or - for the standard output.")
        .WritesFile();
    options().Add("direct", &direct_, "Write each frame's lines to the file at once.");
  }

 private:
  using Entries = decltype(FrameInfo::metadata);

  absl::Status Init() override {
    const bool sets = mode_ == Mode::kAdd || mode_ == Mode::kModify;
    if (!key_ && (sets || mode_ == Mode::kSelect || value_)) {
      return Invalid("it needs a key, as in key=lavfi.scene_score; mode=print alone lists them");
    }
    if (sets && !value_) return Invalid("it needs a value to give the key; add value=TEXT");
    if ((test_ == Test::kExpr) != options().given("expr")) {
      return Invalid("function=expr and expr go together, as in function=expr:expr='gt(VALUE1,5)'");
    }
    if (test_ != Test::kSame && (sets || !key_ || (!value_ && test_ != Test::kExpr))) {
      return InvalidOption("function",
                           "nothing is compared; it needs a key, a value, and the mode select, "
                           "delete or print");
    }
    if (!file_name_.empty()) {
      if (mode_ != Mode::kPrint) return InvalidOption("file", "nothing is printed; add mode=print");
      file_.emplace(file_name_, /*buffered=*/!direct_);
    }
    if (value_) option_value_ = LeadingNumber(*value_);
    if (mode_ == Mode::kPrint) {
      DeclareReport();
    } else {
      SetReach({});
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Frame> Process(Frame frame) override {
    Entries& entries = frame.info().metadata;
    const auto found = std::ranges::find_if(entries, [this](const auto& entry) {
      return key_ && absl::EqualsIgnoreCase(entry.first, *key_);
    });
    const bool present = found != entries.end();
    const bool matches = present && Matches(found->second);
    switch (mode_) {
      case Mode::kSelect:
        if (!matches) return Frame();
        break;
      case Mode::kAdd:
        if (!present) entries.emplace_back(*key_, *value_);
        break;
      case Mode::kModify:
        if (present) found->second = *value_;
        break;
      case Mode::kDelete:
        if (matches) entries.erase(found);
        if (!key_) entries.clear();
        break;
      case Mode::kPrint:
        if (matches) FGRAPH_RETURN_IF_ERROR(Print(frame.info().pts, {{*key_, found->second}}));
        if (!key_) FGRAPH_RETURN_IF_ERROR(Print(frame.info().pts, entries));
        break;
    }
    return frame;
  }

  absl::Status Finish() override { return file_ ? file_->Flush() : absl::OkStatus(); }

  bool Matches(const std::string& text) {
    if (!value_ && test_ != Test::kExpr) return true;
    frame_value_ = LeadingNumber(text);
    // In single precision, so that numbers that were printed to six places compare as equal.
    const auto own = static_cast<float>(frame_value_);
    const auto wanted = static_cast<float>(option_value_);
    const bool equal =
        own == wanted || std::abs(own - wanted) < std::numeric_limits<float>::epsilon();
    switch (test_) {
      case Test::kSame:
        return text == *value_;
      case Test::kStartsWith:
        return text.starts_with(*value_);
      case Test::kEndsWith:
        return text.ends_with(*value_);
      case Test::kLess:
        return equal || own < wanted;
      case Test::kEqual:
        return equal;
      case Test::kGreater:
        return equal || own > wanted;
      case Test::kExpr:
        return !std::isnan(frame_value_) && std::abs(expression_.Eval()) >= 1;
    }
    return false;
  }

  absl::Status Print(std::int64_t pts, const Entries& entries) {
    if (entries.empty()) return absl::OkStatus();
    std::vector<std::string> lines = {
        absl::StrFormat("frame:%-4d pts:%-7s pts_time:%s", frame_number(), TicksText(pts),
                        SecondsText(pts, input().format().time_base))};
    for (const auto& [key, value] : entries) lines.push_back(Cat(key, "=", value));
    if (file_) return file_->Write(Cat(absl::StrJoin(lines, "\n"), "\n"));
    for (const std::string& line : lines) Report(line);
    return absl::OkStatus();
  }

  double frame_value_ = NAN;
  double option_value_ = NAN;
  Scope scope_ = {{"VALUE1|FRAMEVAL", &frame_value_}, {"VALUE2|USERVAL", &option_value_}};

  Mode mode_ = Mode::kSelect;
  std::optional<std::string> key_;
  std::optional<std::string> value_;
  Test test_ = Test::kSame;
  Expression expression_ = {scope_, "1"};
  std::string file_name_;
  bool direct_ = false;

  std::optional<ReportFile> file_;
};

}  // namespace

void RegisterMetadata(Registry& registry) {
  registry
      .Add<Metadata>("metadata", "Print, change or select by the metadata of video frames.",
                     MediaType::kVideo)
      .Example("[0:v]cropdetect,metadata=print:key=lavfi.cropdetect.w:file=widths.txt",
               "Writes the width of the picture within its borders, frame by frame, to a file.");
  registry
      .Add<Metadata>("ametadata", "Print, change or select by the metadata of audio frames.",
                     MediaType::kAudio)
      .Example("[0:a]silencedetect=d=0.2,ametadata=print:file=silences.txt",
               "Writes the starts and ends of silences to a file.");
}

}  // namespace fgraph
