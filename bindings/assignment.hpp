#pragma once

#include <memory>

#include "common.hpp"
#include "wardrop/assignment/assign.hpp"

namespace wardrop::assignment {

/// Gives the opaque Solution a type that Python can hold.
struct SolutionHandle {
    std::shared_ptr<const Solution> solution;
};

void bind_derivatives(py::module_ module);

}  // namespace wardrop::assignment
