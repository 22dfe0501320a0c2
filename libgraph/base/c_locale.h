// FFmpeg's libraries read and write numbers with strtod() and printf(), which follow whatever
// locale the application has set.
#pragma once

#include <clocale>

namespace fgraph::internal {

// While it lives, this thread is in the "C" locale, where "0.5" is a number and "1,5" is two.
class CLocale {
 public:
  CLocale() : before_(uselocale(Get())) {}
  CLocale(const CLocale&) = delete;
  CLocale& operator=(const CLocale&) = delete;
  ~CLocale() { uselocale(before_); }

 private:
  static locale_t Get() {
    static const locale_t kLocale = newlocale(LC_ALL_MASK, "C", nullptr);
    return kLocale;
  }

  locale_t before_;
};

}  // namespace fgraph::internal
