// From each frame's outputs to the beats of a live stream.

#pragma once

#include <optional>
#include <vector>

#include "../line.h"
#include "bar_counter.h"
#include "pulse_filter.h"
#include "stem/tracker/follower.h"

namespace stem::tracker {

class Announcer {
 public:
  // Each frame is heard `delay` seconds after its centre.
  Announcer(double delay, const std::vector<int>& bar_lengths, const Tuning& tuning);

  // Takes in the next frame, and returns the beat that falls before another is heard, if any.
  std::optional<Announced> hear(const Outputs& outputs);

  const std::optional<Outlook>& outlook() const { return outlook_; }

 private:
  bool is_playing(const Outputs& outputs);
  void extend_run(double time, double period);

  const double delay_;
  PulseFilter filter_;
  BarCounter counter_;
  Index frame_ = 0;
  double music_ = 0, agreement_ = 0;  // running means
  bool playing_ = false;
  Announced last_ = {-1, 0, {0, 1}};
  std::vector<Beat> run_;             // the latest beats that follow one another evenly
  double run_start_ = 0;              // which may be before them all
  double held_ = 0, held_until_ = 0;  // the last settled period: its level outlasts a stumble
  std::optional<Outlook> outlook_;
};

}  // namespace stem::tracker
