// The decoder's constants. The build takes them from methods/tracker/_tuning.py in the Python
// package, which says what each is. They are fields so that training can try other values.

#pragma once

#include <vector>

namespace stem::tracker {

struct Tuning {
#define STEM_CONSTANT(type, name, ...) type name = __VA_ARGS__;
#include "tuning.inc"
#undef STEM_CONSTANT
};

}  // namespace stem::tracker
