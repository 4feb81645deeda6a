// Finds the tempo and the beats of a metronome, which arrives a block at a time.

#include <stem/tracker/tracker.h>

#include <cmath>
#include <cstdio>
#include <vector>

int main() {
  constexpr int kRate = 48000, kBlock = 4800;
  stem::tracker::Tracker tracker(kRate, /*channels=*/1);

  std::vector<float> block(kBlock);
  for (int start = 0; start < 20 * kRate; start += kBlock) {
    for (int i = 0; i < kBlock; ++i) {
      const float since_click = static_cast<float>((start + i) % (kRate / 2)) / kRate;
      block[i] = 0.5f * std::sin(6000 * since_click) * std::exp(-150 * since_click);
    }
    const float* channels[] = {block.data()};
    tracker.push({channels, block.size()});
  }

  const stem::tracker::Result result = tracker.finish();
  if (!result.bpm) {
    std::printf("no tempo: %s\n", result.reason.c_str());
    return 1;
  }
  std::printf("%.1f BPM, %zu beats\n", *result.bpm, result.beats.size());
}
