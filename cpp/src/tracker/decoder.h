// From the network's odds to a result.

#pragma once

#include "stem/tracker/network.h"
#include "stem/tracker/tracker.h"

namespace stem::tracker {

inline constexpr char kTooShort[] = "too short: tracker needs 1.5 s of sound";

Result no_tempo(const char* reason);

Result decode(const Odds& odds, const Spectra& spectra, double duration, const Settings& settings,
              const Preference& preference, const Kernels& kernels);

}  // namespace stem::tracker
