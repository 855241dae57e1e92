#pragma once

#include <cstdint>
#include <vector>

#include "assignment/detours.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

/// Equilibrates the known paths, by Newton steps on one detour after another.
class Balancer {
public:
    Balancer(Solution& solution, Detours& detours, Monitor& monitor);

    /// Moves flow until the excess cost is at most `wanted`, or until going on would no longer pay.
    /// Keeps the solution's total flow up to date on the links whose time varies, and on no others.
    void balance(double wanted);

private:
    /// Between exact evaluations, the time follows its tangent at the flow `anchor`.
    struct Link {
        double time = 0;
        double slope = 0;
        double flow = -1;
        double anchor = -1;
    };
    /// A detour worth visiting again, with an estimate of the flow on each side.
    struct Active {
        std::int32_t detour;
        std::array<double, 2> flow;
    };

    void evaluate(Segment link);
    void evaluate_changed();
    /// What side 0 costs more than side 1, and how fast that shrinks as flow moves.
    [[nodiscard]] Tangent difference(std::int32_t detour) const;
    /// Returns whether some link left its tangent.
    bool shift(std::int32_t detour, int side, double amount);
    [[nodiscard]] double exact_amount(std::int32_t detour, int side, double most) const;
    void step(Active& active, Tangent difference, double relaxation);
    /// These visit detours once, step where the excess cost is above `negligible`, and return its sum.
    double sweep_all(double negligible);
    double sweep_active(double negligible, double relaxation);

    Solution& solution_;
    Detours& detours_;
    Monitor& monitor_;
    std::vector<Link> links_;
    std::vector<Active> active_;
};

}  // namespace wardrop::assignment
