#include "announcer.h"

namespace stem::tracker {
namespace {

constexpr double kLate = 0.04;     // seconds by which a forecast beat may be put off, not dropped
constexpr double kEarly = 0.4;     // in periods: a beat any earlier is the last one again
constexpr double kSameRun = 1.12;  // the ratio to the period within which a gap continues a run
constexpr double kSameLevel = 1.08;
constexpr std::size_t kFewestFitted = 4, kMostFitted = 24;

double at_level_of(double held, double period) {
  for (const double factor : {2.0, 3.0, 4.0, 1 / 2.0, 1 / 3.0, 1 / 4.0}) {
    if (ratio(period * factor, held) < kSameLevel) return period * factor;
  }
  return period;
}

}  // namespace

Announcer::Announcer(double delay, const std::vector<int>& bar_lengths, const Tuning& tuning)
    : delay_(delay), filter_(tuning), counter_(bar_lengths, tuning) {}

std::optional<Announced> Announcer::hear(const Outputs& outputs) {
  const double centre = static_cast<double>(frame_++) / kFrameRate, now = centre + delay_;
  if (!run_.empty() && last_.time - run_start_ > kLiveSettlingSeconds) {
    held_ = 60 / last_.bpm;
    held_until_ = centre + 2 * kLiveSettlingSeconds;
  }
  const Forecast forecast = filter_.hear(outputs);
  agreement_ += (forecast.agreement - agreement_) / (kLiveMemorySeconds * kFrameRate);
  if (!is_playing(outputs)) {
    run_.clear();
    outlook_.reset();
    held_until_ = 0;
    return std::nullopt;
  }

  const double heard = forecast.period / kFrameRate;
  const double beat = centre + forecast.offset / kFrameRate + kLiveHaste;
  const double period = centre < held_until_ ? at_level_of(held_, heard) : heard;
  const double step = std::min(period, heard);  // between the moments at which a beat may fall
  const double earliest = std::max(now - kLate, last_.time + period - kEarly * step);
  const double time = std::max(beat + std::ceil((earliest - beat) / step) * step, now);
  const bool is_due = time < static_cast<double>(frame_) / kFrameRate + delay_;
  if (is_due) {
    extend_run(time, period);
    last_.time = time;
    last_.bpm = run_.size() < kFewestFitted ? 60 / period : fit_line(run_).bpm;
    last_.place = counter_.count(outputs, (time - centre) / period);
  }
  if (run_.empty()) return std::nullopt;
  const auto [place, length] = last_.place;
  outlook_ = {agreement_,
              {is_due ? time + period : time, last_.bpm, {(place + 1) % length, length}}};
  return is_due ? std::optional(last_) : std::nullopt;
}

bool Announcer::is_playing(const Outputs& outputs) {
  music_ += (probability(outputs[kMusicRow]) - music_) / (kLiveMemorySeconds * kFrameRate);
  playing_ = music_ > (playing_ ? kLiveMusicEnds : kLiveMusicStarts);
  return playing_;
}

void Announcer::extend_run(double time, double period) {
  if (run_.empty() || ratio(time - last_.time, period) > kSameRun ||
      ratio(60 / period, last_.bpm) > kSameRun) {
    run_.clear();
    run_start_ = time;
  }
  if (run_.size() == kMostFitted) run_.erase(run_.begin());
  run_.push_back({time, 1});
}

}  // namespace stem::tracker
