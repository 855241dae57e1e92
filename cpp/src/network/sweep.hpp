#pragma once

#include <span>

#include "network/metric.hpp"
#include "network/trees.hpp"

namespace wardrop {

/// Shortest paths from all `sources` at once: up the hierarchy, then one sweep down over `scope`, which must
/// hold the targets and all nodes above them (PHAST; Delling, Goldberg, Nowatzyk and Werneck 2013).
using Sweep = void (*)(const Metric& metric, std::span<const Node> sources, const NodeSet& scope,
                       Trees& trees);

/// The sweep with the widest vectors that this processor has. All give the same bits.
/// Setting WARDROP_NO_AVX2 in the environment keeps to the baseline instructions.
Sweep fastest_sweep();

}  // namespace wardrop
