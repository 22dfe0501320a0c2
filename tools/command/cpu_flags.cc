#include "command/cpu_flags.h"

#include <hwy/targets.h>

extern "C" {
#include <libavutil/cpu.h>
}

namespace fgraph::command {

absl::Status LimitCpuFlags(const std::string& text) {
  const auto present = static_cast<unsigned>(av_get_cpu_flags());
  unsigned flags = present;
  if (av_parse_cpu_caps(&flags, text.c_str()) < 0) {
    return Invalid("-cpuflags: '", text,
                   "' is not a list of this processor's flags, such as -avx512");
  }
#if HWY_ARCH_X86
  if ((flags & AV_CPU_FLAG_AVX2) == 0) flags &= ~AV_CPU_FLAG_AVX512;
#ifdef AV_CPU_FLAG_AVX512ICL
  if ((flags & AV_CPU_FLAG_AVX512) == 0) flags &= ~AV_CPU_FLAG_AVX512ICL;
#endif
#endif
  // Adding a flag that the processor lacks could only crash.
  av_force_cpu_flags(static_cast<int>(flags & present));
#if HWY_ARCH_X86
  // Highway's better targets have the lower bits.
  if ((flags & AV_CPU_FLAG_AVX2) == 0) {
    hwy::DisableTargets(HWY_AVX2 | (HWY_AVX2 - 1));
  } else if ((flags & AV_CPU_FLAG_AVX512) == 0) {
    hwy::DisableTargets(HWY_AVX2 - 1);
  }
#endif
  return absl::OkStatus();
}

}  // namespace fgraph::command
