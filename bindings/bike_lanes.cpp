#include "common.hpp"
#include "wardrop/bike_lanes/estimation.hpp"
#include "wardrop/bike_lanes/plan.hpp"

namespace wardrop::bike_lanes {
namespace {

// Results cross as the keyword arguments of their Python classes.
py::dict fields(const Outcome& outcome) {
    return py::dict("built"_a = outcome.built, "flow"_a = outcome.flow, "path_time"_a = outcome.path_time,
                    "pair_time"_a = outcome.pair_time, "coverage"_a = outcome.coverage,
                    "mode_trips"_a = outcome.mode_trips, "ridership"_a = outcome.ridership,
                    "length"_a = outcome.length, "worst_delay"_a = outcome.worst_delay,
                    "total_delay"_a = outcome.total_delay, "gap"_a = outcome.gap);
}

void bind_estimation(py::module_& module) {
    py::class_<CongestionModel>(module, "CongestionModel")
        .def(py::init<Network, Demand, assignment::Paths, Matrix, Matrix>());
    py::class_<Observations>(module, "Observations")
        .def(py::init<IndexVector, Vector, Vector, IndexVector, IndexVector, Vector, Vector>());
    py::enum_<Estimator>(module, "Estimator")
        .value("gauss-newton", Estimator::gauss_newton)
        .value("wls-a", Estimator::wls_a);
    py::class_<EstimationOptions>(module, "EstimationOptions")
        .def(py::init<Estimator, Vector, Vector, double, std::vector<double>, int, std::uint64_t, Control>(),
             py::keep_alive<1, 9>());
    py::class_<Estimate>(module, "Estimate")
        .def_readonly("value", &Estimate::value)
        .def_readonly("standard_error", &Estimate::standard_error)
        .def_readonly("unidentified", &Estimate::unidentified)
        .def_readonly("iterations", &Estimate::iterations)
        .def_readonly("converged", &Estimate::converged);
    py::class_<CongestionEstimate, Estimate>(module, "CongestionEstimate")
        .def_readonly("trips", &CongestionEstimate::trips)
        .def_readonly("flow", &CongestionEstimate::flow)
        .def_readonly("gap", &CongestionEstimate::gap)
        .def_readonly("time_error", &CongestionEstimate::time_error)
        .def_readonly("penalty", &CongestionEstimate::penalty)
        .def_readonly("finished", &CongestionEstimate::finished);
    py::class_<UtilityEstimate, Estimate>(module, "UtilityEstimate")
        .def_readonly("log_likelihood", &UtilityEstimate::log_likelihood);
    module.def("estimate_congestion", &estimate_congestion, ReleaseGil());
    module.def("estimate_utilities", &estimate_utilities, ReleaseGil());
}

}  // namespace

void bind(py::module_ module) {
    using assignment::Paths;
    py::class_<Streets>(module, "Streets").def(py::init<Vector, Vector, Mask, Mask>());
    py::class_<Utilities>(module, "Utilities").def(py::init<double, double, double, double, double>());
    py::class_<Limits>(module, "Limits")
        .def(py::init<double, double, bool>())
        .def_readonly("budget", &Limits::budget)
        .def_readonly("tolerance", &Limits::tolerance)
        .def_readonly("on_total", &Limits::on_total)
        .def("kept_by", &Limits::kept_by);
    // The copy of a Control only borrows its callback.
    py::class_<SearchOptions>(module, "SearchOptions")
        .def(py::init<double, std::uint64_t, Index, std::vector<Mask>, Control>(), py::keep_alive<1, 6>());
    py::class_<Outcome>(module, "Outcome")
        .def_readonly("ridership", &Outcome::ridership)
        .def("fields", &fields);
    py::class_<Plan>(module, "Plan")
        .def_readonly("outcome", &Plan::outcome)
        .def_readonly("heuristic", &Plan::heuristic)
        .def_readonly("finished", &Plan::finished)
        .def_readonly("evaluations", &Plan::evaluations);
    py::class_<Trials>(module, "Trials").def_readonly("riders_per_length", &Trials::riders_per_length);
    py::class_<Ceilings>(module, "Ceilings")
        .def_readonly("flow", &Ceilings::flow)
        .def_readonly("pair_time", &Ceilings::pair_time);
    py::class_<City>(module, "City")
        .def(py::init([](const Network& network, const Demand& demand, const Paths& driving,
                         const Paths& cycling, const Streets& streets, const Utilities& utilities,
                         const Control& control) {
            const py::gil_scoped_release released;
            return City(network, demand, driving, cycling, streets, utilities, control);
        }))
        .def_property_readonly("today", &City::today)
        .def("evaluate", &City::evaluate, ReleaseGil());

    module.def("search", &search, ReleaseGil());
    module.def("ridership_bound", &ridership_bound, ReleaseGil());
    module.def("ceilings", &ceilings, ReleaseGil());
    module.def("fixed_time_baseline", &fixed_time_baseline, ReleaseGil());
    module.def("demand_baseline", &demand_baseline, ReleaseGil());
    module.def("try_each_path", &try_each_path, ReleaseGil());
    module.def("greedy_baseline", &greedy_baseline, ReleaseGil());
    bind_estimation(module);
}

}  // namespace wardrop::bike_lanes
