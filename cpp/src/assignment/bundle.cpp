#include "assignment/bundle.hpp"

#include <utility>

namespace wardrop::assignment {

void Bundle::tidy() {
    std::size_t in_use = 0;
    for (const Path& path : paths) in_use += path.size;
    if (segments.size() <= 2 * in_use) return;
    std::vector<Segment> kept;
    kept.reserve(in_use + in_use / 2);
    for (Path& path : paths) {
        const auto own = segments_of(path);
        path.begin = static_cast<std::uint32_t>(kept.size());
        kept.insert(kept.end(), own.begin(), own.end());
    }
    segments = std::move(kept);
}

}  // namespace wardrop::assignment
