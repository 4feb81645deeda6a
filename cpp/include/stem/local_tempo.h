// A point on a tempo curve.

#pragma once

namespace stem {

struct LocalTempo {
  double time;  // seconds
  double bpm;
};

}  // namespace stem
