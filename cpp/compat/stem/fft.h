// The path that this header had in version 0.1.

#pragma once

#include "stem/dsp/fft.h"
