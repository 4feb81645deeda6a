// The tracker's fixed sizes. reference/tracker/_shape.py is the same.
//
// The kernels include this header, so it must define no function.

#pragma once

namespace stem::tracker {

inline constexpr int kFrameSize = 2048;
inline constexpr int kHop = 882;
inline constexpr double kFrameRate = 50;
inline constexpr int kLeadFrames = 3;  // of silence before the first sound
inline constexpr int kBatch = 16;      // frames that are transformed together
inline constexpr int kEnergyBlock = 112;

inline constexpr int kBins = 372;
inline constexpr int kPitchBins = 120;
inline constexpr int kBands = 48;
inline constexpr int kLowBands = 8;
inline constexpr int kPitchClasses = 12;
inline constexpr int kRows = kBands + kPitchClasses;

inline constexpr int kLevelFrames = 256;
inline constexpr int kNarrowestChange = 8;  // frames on each side; the others double
inline constexpr int kWidestChange = 64;
inline constexpr int kChanges = 12;  // four widths of three kinds

inline constexpr int kPatch = 6;
inline constexpr int kPatchStep = 3;
inline constexpr int kFirstMaps = 16;
inline constexpr int kGroup = 3;
inline constexpr int kGroups = 5;
inline constexpr int kSecondMaps = 24;
inline constexpr int kSummary = kGroups * kSecondMaps + kChanges;
inline constexpr int kWidth = 40;
inline constexpr int kDilations[] = {1, 2, 4, 8, 16, 32, 64, 128, 3, 12, 48, 24};
inline constexpr int kHeadRows = 8;  // three are used; a layer's outputs come in eights

// The beat periods that are tracked, in frames: 273 to 31 BPM.
inline constexpr int kShortestPeriod = 11;
inline constexpr int kPeriods = 88;
inline constexpr int kPaddedPeriods = 96;  // in whole vectors
inline constexpr int kStepReach = 4;       // the most that a period changes without a jump

}  // namespace stem::tracker
