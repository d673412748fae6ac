#include "fem/contact/contact_term.hpp"

#include <utility>

namespace curie::fem {

ContactTerm::ContactTerm(Obstacle obstacle) : obstacle(std::move(obstacle)) {
  fields = {Field::displacement};
  linear = false;
  account = Account::contact;
}

void ContactTerm::evaluate(Local& local) const {
  const ContactLaw& law = obstacle.law;
  for (const ContactPoint& point : points[local.index]) {
    const double depth = point.normal.dot(local.values) - point.clearance;
    const double factor = 1 + law.damping * point.normal.dot(local.rates);
    if (depth < -round_off_of_depth(point.clearance) || factor <= 0) continue;
    const Touch touch = touch_at(law, {}, depth);
    const double spring = point.area * touch.pressure;
    const double stiffness = point.area * std::max(touch.slope, law.stiffness);
    local.contact += stiffness;
    local.force += spring * factor * point.normal;
    if (!local.wants_tangent) continue;
    local.stiffness().noalias() += stiffness * factor * point.normal * point.normal.transpose();
    local.damping().noalias() += spring * law.damping * point.normal * point.normal.transpose();
  }
}

}  // namespace curie::fem
