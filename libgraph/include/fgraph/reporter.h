// The mark of a filter whose product is what it finds, as well as the frames that it pushes.
#pragma once

namespace fgraph {

// Derive from this beside Filter or one of its subclasses. The graph then does not work ahead
// downstream of the filter, so when an output is cut short, what the filter has seen does not
// depend on timing.
class Reporter {
 public:
  // Whether it reports, with the options that it was given. Asked once it is configured.
  virtual bool reporting() const { return true; }

 protected:
  ~Reporter() = default;
};

}  // namespace fgraph
