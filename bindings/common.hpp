#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "wardrop/numerics/control.hpp"
#include "wardrop/numerics/errors.hpp"

namespace wardrop::bindings {

namespace py = pybind11;
using namespace py::literals;

/// Every solver is bound with this, and takes a `const Control&` made by Python's `make_control`.
using ReleaseGil = py::call_guard<py::gil_scoped_release>;

py::object to_python(const InputError& error);

void bind_numerics(py::module_ module);

void bind_io(py::module_ module);

void bind_network(py::module_ module);
void bind_assignment(py::module_ module);

void bind_bike_lanes(py::module_ module);

void bind_commute(py::module_ module);

void bind_permits(py::module_ module);
void bind_reservation(py::module_ module);

void bind_park_and_ride(py::module_ module);

}  // namespace wardrop::bindings
