#include "common.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace wardrop::bindings;

    bind_numerics(module.def_submodule("numerics"));

    bind_io(module.def_submodule("io"));

    bind_network(module.def_submodule("network"));
    bind_assignment(module.def_submodule("assignment"));

    bind_bike_lanes(module.def_submodule("bike_lanes"));

    bind_commute(module.def_submodule("commute"));

    bind_permits(module.def_submodule("permits"));

    bind_park_and_ride(module.def_submodule("park_and_ride"));
    bind_reservation(module.def_submodule("reservation"));
}
