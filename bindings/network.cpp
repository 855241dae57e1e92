#include "wardrop/network/network.hpp"

#include <utility>

#include "common.hpp"
#include "wardrop/network/demand.hpp"

namespace wardrop {

void bind_network(py::module_ module) {
    py::class_<Links>(module, "Links")
        .def(py::init<IndexVector, IndexVector, Vector, Vector, Vector, Vector, Mask, Vector, Vector, Vector,
                      Mask>(),
             "tail"_a, "head"_a, "free_flow_time"_a, "capacity"_a, "alpha"_a, "power"_a, "conical"_a,
             "length"_a, "toll"_a, "background_flow"_a, "closed"_a);
    py::class_<Turns>(module, "Turns")
        .def(py::init<IndexVector, IndexVector, Vector>(), "from_link"_a, "to_link"_a, "penalty"_a);
    py::class_<Zones>(module, "Zones")
        .def(py::init<Index, IndexVector, IndexVector>(), "count"_a, "zone"_a, "node"_a);
    py::class_<Network>(module, "Network")
        .def(py::init([](Index node_count, Links links, Zones zones, Mask no_through, Turns turns,
                         double toll_weight, double distance_weight) {
                 return Network(node_count, std::move(links),
                                {std::move(zones), std::move(no_through), std::move(turns), toll_weight,
                                 distance_weight});
             }),
             "node_count"_a, "links"_a, "zones"_a, "no_through"_a, "turns"_a, "toll_weight"_a,
             "distance_weight"_a);
    py::class_<Demand>(module, "Demand")
        .def(py::init<IndexVector, IndexVector, Vector>(), "origin"_a, "destination"_a, "trips"_a);
}

}  // namespace wardrop
