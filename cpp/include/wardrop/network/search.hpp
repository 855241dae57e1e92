#pragma once

namespace wardrop {

/// How shortest paths are found. All give shortest paths; they may break ties differently.
enum class Search {
    /// The hierarchy, unless there are few origins or the network is too unlike a road map for it.
    automatic,
    /// A customizable contraction hierarchy, wherever it fits in memory.
    hierarchy,
    dijkstra,
};

}  // namespace wardrop
