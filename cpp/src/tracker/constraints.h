// What a range, a hint or a corrected tempo asks of a second decoding, given what the first found.

#pragma once

#include <optional>

#include "confidence.h"
#include "corrections.h"

namespace stem::tracker {

inline constexpr Range kTracked = {60 * kFrameRate / kLongestPeriod,
                                   60 * kFrameRate / kShortestPeriod};

inline constexpr double kHalfOctave = 1.41;  // how far one beat's tempo may be from that asked for

struct Constraints {
  std::optional<Band> band;  // of every interval
  Range limits = kTracked;   // of the tempo that is reported
  bool is_level = true;      // whether the band is around a metrical level of the first decoding
  double exact_bpm = 0;      // this and the next are 0 if they are not set
  int bar_length = 0;
};

Constraints constraints_for(const std::optional<Decoding>& first, const Observations& observed,
                            const Preference& preference, const Corrections& corrections);

// Twice the tempo, if that is likely enough, and the first beats doubtful enough, to decode it.
std::optional<Band> double_tempo(const Decoding& first, const Observations& observed);

// Whether a tempo is outside a band by more than a hair.
bool is_outside(double bpm, Range range);

}  // namespace stem::tracker
