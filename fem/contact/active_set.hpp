// Contact within Newton's iteration, by a primal-dual active set method.
//
// At a rigid obstacle the depth says next to nothing about the pressure. So each point has both as unknowns,
// on a line through a point of its law's curve. A linear solve moves it along that line, and it then returns
// to the curve. The line's slope is the one that the factors have, which need only be roughly right.
#pragma once

#include "fem/contact/contacts.hpp"

namespace curie::fem {

// A step, as contact sees it.
struct ContactStep {
  double length = 0;           // 0 in a steady state
  double rate = 0;             // what a time derivative multiplies by
  bool takes_means = false;    // see Approach
  bool softens_rigid = false;  // rigid obstacles have their former_stiffness

  // The trapezoidal rule averages the forces at a step's two ends, so their sum is twice the mean.
  double weight() const { return takes_means ? 2 : 1; }
  ContactLaw law_of(const Obstacle& obstacle) const {
    return softens_rigid
               ? ContactLaw{std::min(obstacle.former_stiffness, obstacle.law.stiffness), obstacle.law.damping}
               : obstacle.law;
  }
};

// Slopes and forces have the step's weight in them, as the equations need them.
class ActiveSet {
 public:
  // The step goes from `earlier` to somewhere near `guess`.
  ActiveSet(const Contacts& contacts, const ContactStep& step, const Eigen::VectorXd& earlier,
            const Eigen::VectorXd& guess);

  // Of the laws, where the points are now.
  Eigen::VectorXd slopes() const;
  // Whether lines with other slopes would serve. Collective.
  bool fits(const Eigen::VectorXd& slopes) const;
  void use(const Eigen::VectorXd& slopes) { slopes_ = slopes; }

  // Along the lines. Additive.
  void add_forces(const Eigen::VectorXd& values, Eigen::VectorXd& forces) const;

  // Moves to `values`, and brings the points that are then off their curves back. Returns how far off the
  // worst was, over what a displacement's `tolerance` allows. Collective.
  double follow(const Eigen::VectorXd& values, double tolerance);

  // A rigid obstacle lets go of one row of points in each solve, and a soft one of many. So where the set
  // is slow to settle, soften() makes the obstacles soft, and each harden() brings them a stage back.
  // Both are collective, and return false if they have nothing to do.
  bool soften();
  bool harden();

 private:
  ContactLaw law_of(Eigen::Index point) const;
  Approach approach(Eigen::Index point) const;
  double backing(Eigen::Index point) const;
  double pressure(Eigen::Index point, double depth) const;
  void limit_stiffness(double limit);

  const Contacts* contacts_;
  ContactStep step_;
  Eigen::VectorXd earlier_depths_;
  double stiffness_limit_ = HUGE_VAL;
  std::vector<Touch> touches_;
  std::vector<bool> has_moved_;  // to its curve, since the last solve
  Eigen::VectorXd slopes_;       // of the lines
};

}  // namespace curie::fem
