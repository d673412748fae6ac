// Points that an obstacle holds back. As a term it gives the force and the tangent of one state, as small
// signals need them. Newton's method takes the points themselves: see ActiveSet.
#pragma once

#include "core/diagnostics.hpp"
#include "fem/assembly/term.hpp"
#include "fem/contact/contact_law.hpp"

namespace curie::fem {

// Its depth is  normal . (the element's values) - clearance.
struct ContactPoint {
  Eigen::VectorXd normal;
  double clearance = 0;            // m
  double area = 0;                 // m^2
  Eigen::VectorXd surface_normal;  // the same for the nearest point of the surface itself
};

// A depth within this of zero may have either sign.
inline double round_off_of_depth(double clearance) { return 4e-15 * clearance; }

struct Obstacle {
  ContactLaw law;
  double allowed_depth = 0;            // m
  double remaining_gap = 0;            // m of air that the field still crosses when a point touches
  bool is_rigid = false;               // or else the case gives its stiffness
  double former_stiffness = HUGE_VAL;  // what a rigid one had in release 0.1
  std::string name;                    // for a message: the stop of port "line"
  SourceLocation where;
};

class ContactTerm : public Term {
 public:
  explicit ContactTerm(Obstacle obstacle);

  void evaluate(Local& local) const override;

  const Obstacle obstacle;
  std::vector<std::vector<ContactPoint>> points;  // by element
};

}  // namespace curie::fem
