#include "wardrop/reservation/field.hpp"

#include <string>
#include <utility>

namespace wardrop::reservation {

Field::Field(const char* name, Matrix values, const Rule& rule) : name_(name), values_(std::move(values)) {
    if (values_.size() == 0) throw InputError(std::string(name) + " has no values");
    for (Index period = 0; period < periods(); ++period) {
        const std::string label = name + (periods() > 1 ? " in period " + std::to_string(period + 1) : "");
        if (lots() == 1) {
            require(label, values_(period, 0), rule);
        } else {
            require_each("lot", label, values_.row(period).transpose(), rule);
        }
    }
}

void Field::require_shape(Index periods, Index lots) const {
    if (values_.cols() != 1) require_size("lot", name_, values_.cols(), lots);
    if (values_.rows() != 1) require_size("period", name_, values_.rows(), periods);
}

}  // namespace wardrop::reservation
