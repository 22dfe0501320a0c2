// The plugins of the bundle that is installed.
#pragma once

#include "kit/kit.h"

namespace kit {

Status Average(const Action& action);
Status Blur(const Action& action);
Status Checker(const Action& action);
Status Dissolve(const Action& action);
Status Gain(const Action& action);

}  // namespace kit
