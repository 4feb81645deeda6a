// The one file that is compiled for each SIMD level, as the table that STEM_KERNELS names.
//
// The linker keeps one copy of an inline function, and might keep the AVX-512 one for a CPU that
// lacks it. So every kernel is in an anonymous namespace, and calls nothing from outside it at run
// time, not even std::min.

#include "table.h"

#include "autocorrelation.h"
#include "convolve.h"
#include "downmix.h"
#include "flux.h"
#include "path.h"
#include "pulses.h"
#include "resample.h"
#include "spectra.h"

namespace stem {

const Kernels STEM_KERNELS = {
    within_limits,  limit,     stereo_energy, mix,      resample,       flux,     autocorrelate,
    pulse_response, spectra,   block_energy,  compress, frame_features, quantise, add,
    convolve,       path_pass, exp_each,      log_each,
};

}  // namespace stem
