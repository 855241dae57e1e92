#pragma once

#include <cstdint>

#include "wardrop/numerics/control.hpp"
#include "wardrop/park_and_ride/lots.hpp"

namespace wardrop::park_and_ride {

/// Behaviours are numbered from 1 as in the paper's section EC.5.1.
inline constexpr int behaviour_count = 9;

struct SimulationOptions {
    /// The utility lost per unit of access time. The lots' utilities already include that loss.
    double time_weight = 2.5;
    /// Seconds per unit of access time.
    double time_scale = 1;
    /// Seconds over which the commuters leave home.
    double duration = 7200;
    std::int64_t replications = 1000;
    std::uint64_t seed = 0;
    Control control{};
};

/// One row a replication, and one column for each pair of a plan and a behaviour, plan by plan.
struct Simulation {
    /// The sum of the utilities that commuters received (eqs. EC.20-21).
    Matrix welfare;
    /// Commuters who parked, and those who found their lot full.
    Matrix parked;
    Matrix turned_away;
};

/// Mornings on which commuters leave as a Poisson process, see the lots as they are at that moment, and
/// choose (Wang and He 2023, section 7.4). `capacity` has a row for each plan, in vehicles; zero closes a
/// lot. In a replication all plans and behaviours meet the same commuters with the same random numbers. Past
/// the time limit the result has fewer rows, but at least two.
Simulation simulate(const Lots& lots, MatrixView capacity, VectorView access_time, IndexView behaviours,
                    const SimulationOptions& options = {});

}  // namespace wardrop::park_and_ride
