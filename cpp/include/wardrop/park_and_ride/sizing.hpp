#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "wardrop/numerics/control.hpp"
#include "wardrop/park_and_ride/lots.hpp"

namespace wardrop::park_and_ride {

/// What keeps a lot's capacity where it is.
enum class Limit : std::int32_t {
    lower,
    upper,
    /// Its own flow: any smaller, and it would overflow.
    full,
    /// Nothing. At most one lot of a plan is like this.
    interior,
    /// Its bounds are equal.
    fixed,
    /// It is not among the lots to open.
    closed,
};

enum class SizingMethod {
    branch_and_bound,
    /// The paper's Algorithm 2 finds the plan, and branch and bound only supplies the bound.
    enumeration,
};

struct SearchOptions {
    /// The search ends once (bound - welfare) / max(1, |welfare|) is at most this.
    double gap = 1e-8;
    std::int64_t max_nodes = 1'000'000;
    Control control{};
};

struct SizingOptions {
    SizingMethod method = SizingMethod::branch_and_bound;
    /// Steps of the enumeration's grid.
    std::int64_t steps = 1000;
    SearchOptions search{};
};

struct Plan {
    Vector capacity;
    /// The equilibrium at these capacities.
    Vector flow;
    /// Values of Limit.
    IndexVector limit;
    /// Commuters who do not park, in the unit of the flows.
    double outside = 0;
    /// The mean utility of all commuters.
    double welfare = 0;
    /// No feasible plan has more welfare.
    double bound = 0;
    double gap = 0;
    std::int64_t nodes = 0;
    bool converged = false;
};

/// Throws InputError unless 0 <= lower <= upper for each lot, with lower finite and upper above zero.
void check_bounds(const Lots& lots, VectorView lower, VectorView upper);

/// The capacities within the bounds that give the most welfare while no lot overflows (Wang and He 2023,
/// eqs. 8-12). Lower bounds may be zero, upper bounds infinite, and the two equal. Throws InfeasibleError if
/// there is no such plan, which is the case exactly when a lot overflows with all at their upper bounds.
Plan size(const Lots& lots, VectorView lower, VectorView upper, const SizingOptions& options = {});

struct Subset {
    /// Empty if no plan was found. If the search finished, there is none.
    std::optional<Plan> plan;
    bool finished = false;
};

/// For each of `counts`, the best plan that opens exactly that many lots. Bounds apply to open lots only.
std::vector<Subset> best_subsets(const Lots& lots, VectorView lower, VectorView upper, IndexView counts,
                                 const SearchOptions& options = {});

struct WholePlan {
    Vector capacity;
    Vector flow;
    double welfare = 0;
};

/// A feasible plan in whole spaces near `capacity`, the optimum for these bounds. It is rounded up and then
/// improved a space at a time, so it need not be the best. Empty if there is no feasible plan in whole
/// spaces, or if a capacity is too large to count.
std::optional<WholePlan> whole_spaces(const Lots& lots, VectorView lower, VectorView upper,
                                      VectorView capacity, const SearchOptions& options = {});

}  // namespace wardrop::park_and_ride
