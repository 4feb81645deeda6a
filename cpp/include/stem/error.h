#pragma once

#include <stdexcept>

namespace stem {

// What the core throws when its input is unusable. The message names the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace stem
