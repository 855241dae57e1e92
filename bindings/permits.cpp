#include "common.hpp"
#include "wardrop/permits/allocation.hpp"

namespace wardrop::permits {

namespace {

void bind_city(py::module_ module) {
    py::class_<permits::Paths>(module, "Paths")
        .def(py::init<IndexVector, IndexVector, Vector, Vector, Mask>(), "tail"_a, "head"_a, "time"_a,
             "fare"_a, "walking"_a)
        .def("validate", py::overload_cast<const permits::Paths&>(validate));
    py::class_<Lots>(module, "Lots")
        .def(py::init<IndexVector, Mask, Vector, Vector, Vector, Vector, Vector, std::vector<std::string>>(),
             "node"_a, "reserved"_a, "spaces"_a, "fee"_a, "search_time"_a, "search_growth"_a,
             "search_power"_a, "name"_a)
        .def("validate", py::overload_cast<const Lots&>(validate));
    py::class_<Groups>(module, "Groups")
        .def(py::init<IndexVector, IndexVector, Vector, Mask, Mask, Mask, Vector, Vector, Vector, Vector>(),
             "origin"_a, "destination"_a, "people"_a, "car"_a, "internal"_a, "may_ride"_a, "value_of_time"_a,
             "mode_sensitivity"_a, "route_sensitivity"_a, "cruising_sensitivity"_a)
        .def("validate", py::overload_cast<const Groups&>(validate))
        .def("validate_permits", validate_permits, "permits"_a);
    py::class_<City>(module, "City")
        .def(py::init<const Network&, Index, permits::Paths, Lots, Groups>(), "roads"_a, "node_count"_a,
             "paths"_a, "lots"_a, "groups"_a);
}

// A result crosses as the keyword arguments of its Python class.
py::dict fields(const Equilibrium& result) {
    const State& state = result.state;
    return py::dict("flow"_a = state.flow, "searches"_a = state.searches,
                    "shadow_price"_a = state.shadow_price, "price"_a = state.price, "time"_a = result.time,
                    "cruising_flow"_a = result.cruising_flow, "path_flow"_a = result.path_flow,
                    "search_time"_a = result.search_time, "parked"_a = result.parked,
                    "mode_flow"_a = result.mode_flow, "cost"_a = result.cost, "payment"_a = result.payment,
                    "permits_used"_a = result.quota_used, "residual"_a = result.residual,
                    "iterations"_a = result.iterations, "converged"_a = result.converged);
}

void bind_equilibrium(py::module_ module) {
    py::enum_<Sharing>(module, "Sharing")
        .value("none", Sharing::none)
        .value("paid_booking", Sharing::paid_booking)
        .value("tradable", Sharing::tradable);
    py::class_<Policy>(module, "Policy")
        .def(py::init<Sharing, Vector, double, double>(), "sharing"_a, "permits"_a, "quota"_a,
             "booking_fee"_a);
    py::class_<State>(module, "State")
        .def(py::init<Vector, Vector, Vector, double>(), "flow"_a, "searches"_a, "shadow_price"_a, "price"_a);
    module.def(
        "equilibrium",
        [](const City& city, const Policy& policy, double residual, std::int64_t max_iterations,
           const std::optional<State>& warm_start, const Control& control) {
            return fields([&] {
                const py::gil_scoped_release released;
                return equilibrium(city, policy, {residual, max_iterations, warm_start}, control);
            }());
        },
        "city"_a, "policy"_a, "residual"_a, "max_iterations"_a, "warm_start"_a, "control"_a);
    module.def("gini", gini, "people"_a, "value"_a);
}

void bind_allocation(py::module_ module) {
    py::class_<Trial>(module, "Trial")
        .def_readonly("permits", &Trial::permits)
        .def_readonly("solved", &Trial::solved)
        .def_readonly("gini", &Trial::gini)
        .def_readonly("welfare", &Trial::welfare)
        .def_readonly("internal_welfare", &Trial::internal_welfare)
        .def_readonly("price", &Trial::price);
    py::class_<Objective>(module, "Objective")
        .def(py::init<double, double>(), "gini_weight"_a, "welfare_weight"_a)
        .def("score", &Objective::score, "trial"_a);
    py::class_<SearchOptions>(module, "SearchOptions")
        .def(py::init<Objective, std::int64_t, std::uint64_t, Vector>(), "objective"_a, "evaluations"_a,
             "seed"_a, "start"_a);
    py::class_<permits::Search>(module, "Search")
        .def_readonly("trials", &permits::Search::trials)
        .def_readonly("evaluations", &permits::Search::evaluations)
        .def_readonly("exhaustive", &permits::Search::exhaustive)
        .def_readonly("finished", &permits::Search::finished);
    module.def("appraise", appraise, "city"_a, "cost_before"_a, "permits"_a, "cost"_a);
    module.def("evaluate", evaluate, "city"_a, "cost_before"_a, "allocations"_a, "control"_a, ReleaseGil());
    module.def("search", search, "city"_a, "cost_before"_a, "total"_a, "options"_a, "control"_a,
               ReleaseGil());
}

}  // namespace

void bind(py::module_ module) {
    bind_city(module);
    bind_equilibrium(module);
    bind_allocation(module);
}

}  // namespace wardrop::permits
