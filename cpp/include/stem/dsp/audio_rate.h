// The rate that every method works at.

#pragma once

namespace stem {

inline constexpr int kAudioRate = 44100;  // Hz, after resampling

}  // namespace stem
