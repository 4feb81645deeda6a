// The bar network's input: one row for each beat, in which the tempo hardly shows.
//
// A row holds the loudness, and its rises, of eight registers in each quarter of the beat; the
// pitch classes of the beat and its neighbours, counted from its strongest so that the key does not
// matter; how far its sound is from that of earlier beats; and its length.

#pragma once

#include "sequence.h"

namespace stem::tracker {

// From the compressed spectra, and at least two beats as times in frames.
Sequence beat_features(const std::vector<std::int16_t>& rows, const std::vector<double>& beats);

}  // namespace stem::tracker
