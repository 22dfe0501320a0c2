// The framework's side of a filter. Every call into a filter goes through here, to be checked and
// to have its errors named and placed.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "description/parser.h"
#include "fgraph/filter.h"
#include "graph/command_queue.h"
#include "graph/port.h"

namespace fgraph::internal {

class Checker;
class Context;
class Recipe;

// A value of an option that OpensFile(). It need not be a path.
struct NamedFile {
  std::string path;
  bool written = false;

  friend auto operator<=>(const NamedFile&, const NamedFile&) = default;
};

class Node {
 public:
  // What the scheduler must know of the framework's own filters.
  struct Role {
    // The application does its work: an Input or an Output. It is never run.
    bool endpoint = false;
    // It is what the job is for, and takes frames on any input whether it asked or not.
    bool muxer = false;
    // A call may wait on the outside world for any time.
    bool may_block = false;
    // It answers kTryAgain until a frame is due, which is no stall however long it takes.
    bool waits_for_clock = false;
    // See Filter::DeclareReport().
    bool reports = false;
    // It was inserted to share a stream among its users.
    bool tee = false;
    // Its input is negotiated before the user's filters, so their needs cannot change its format.
    bool early = false;
  };

  explicit Node(Filter& filter);
  ~Node();
  static Node& Of(const Filter& filter) { return *filter.node_; }

  Filter& filter() const { return *filter_; }
  Context& context() const { return *context_; }
  bool attached() const { return context_ != nullptr; }
  Checker* checker() const { return checker_.get(); }
  bool configured() const { return configured_; }

  void Attach(Context& context);
  Inlet& AddInlet(InputSpec spec);
  Outlet& AddOutlet(OutputSpec spec);
  void AddEnableOption();
  bool Enabled(double t, std::int64_t n);

  // The filter's life, in order.
  absl::Status SetArguments(const std::vector<Argument>& arguments);
  absl::Status Init();
  absl::Status QueryFormats(FormatQuery& query);
  absl::Status Configure();
  absl::StatusOr<Flow> Request(int output);
  absl::Status Deliver(int input, Frame frame);
  absl::Status Finish();
  // Ends every output without asking the filter.
  absl::Status Cut();

  // Holds the kernels that this filter has added to a pending frame to their rules.
  absl::Status Check(Recipe& recipe) const;

  // What checks a command for a name that the filter forwards; null if there is none.
  const Options::Handler& vet() const { return options.vet_; }
  // All that its options name, and `other_files`.
  std::set<NamedFile> Files() const;
  // An error if the graph is `safe` and giving that option would open a file or load code.
  absl::Status CheckSafe(std::string_view option) const;

  // For services that cannot return an error: it is returned when the filter's method does.
  void Fail(absl::Status status) { failure_.Update(std::move(status)); }
  // See Filter::skimming().
  bool skimming() const;
  bool requesting() const { return requesting_; }

  // Puts the filter's name before an error, and its place in the description after.
  absl::Status Explain(const absl::Status& status) const;

  std::string name;
  std::string type_name;  // Empty for the framework's own filters, whose errors stand alone.
  std::string reason;     // Why it was inserted, if it was.
  Place place;
  std::string scaler_flags;
  int supplied_inputs = 0;
  Role role;
  int rank = 0;     // Every node ranks below those that it feeds.
  int ordinal = 0;  // Its place among the filters of its description.
  Options options;
  CommandQueue commands;
  // Those that values were read from, and those that commands will name.
  std::set<NamedFile> other_files;
  // Nothing if it needs the whole stream, for that reason if it gave one.
  std::optional<Reach> reach;
  std::string whole_stream_reason;
  // Frames that its base class holds besides, on each input.
  int frames_held = 0;
  std::vector<std::unique_ptr<Inlet>> inlets;
  std::vector<std::unique_ptr<Outlet>> outlets;
  // The ports where the scheduler has something to carry out.
  std::vector<Inlet*> touched_inlets;
  std::vector<Outlet*> touched_outlets;

 private:
  struct Enable;

  template <class Call>
  absl::Status Guard(Call call);
  absl::Status SetArgument(const Argument& argument, std::string_view key);
  absl::Status CheckPads() const;
  absl::Status ConfigureOutlets();
  absl::Status RunCommands(double now);

  Filter* filter_;
  Context* context_ = nullptr;
  std::unique_ptr<Checker> checker_;
  std::unique_ptr<Enable> enable_;
  std::vector<std::pair<std::string, Place>> option_places_;
  absl::Status failure_;
  bool configured_ = false;
  bool requesting_ = false;
};

}  // namespace fgraph::internal
