// OMPL's control planners over the default segway in ODE, sampling tilt and yaw-rate set-points.
// The peer is let off the roll limit, the safety proofs and the execution, which all cost kinobox time.
//
// Usage: ompl_ode rrt|kpiece|pdst SEED CPU_SECONDS < world
// `kinobox::internals::boxes` describes the world's form.
#include <ode/ode.h>
#include <ompl/base/goals/GoalRegion.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/SimpleSetup.h>
#include <ompl/control/planners/kpiece/KPIECE1.h>
#include <ompl/control/planners/pdst/PDST.h>
#include <ompl/control/planners/rrt/RRT.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <iostream>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace {

constexpr double kStep = 0.01, kWheelRadius = 0.2, kHalfTrack = 0.28, kMassHeight = 0.45;
constexpr double kMaxTilt = 25 * M_PI / 180, kMaxSpeed = 3, kMaxTorque = 40;

// A state is what the planners see, whether it is legal, and then the three bodies exactly.
enum Index { X, Y, Heading, Tilt, Speed, YawRate, TiltRate, Legal, Bodies };
constexpr int kPerBody = 13, kStateSize = Bodies + 3 * kPerBody;

double *numbers(const ob::State *state) { return state->as<ob::RealVectorStateSpace::StateType>()->values; }

class Segway {
  public:
    Segway(double x, double y, double heading)
        : world_(dWorldCreate()), contacts_(dJointGroupCreate(0)), walls_(dSimpleSpaceCreate(nullptr)) {
        dWorldSetGravity(world_, 0, 0, -9.81);
        bodies_[0] = addBody(30, {3.5, 3, 1}, {x, y, kWheelRadius + kMassHeight}, heading);
        outline_[0] = attach(dCreateBox(nullptr, 0.4, 0.5, 0.2), 0, 0);
        outline_[1] = attach(dCreateCapsule(nullptr, 0.04, 1.3), 0, 0.65);
        const double leftX = -std::sin(heading), leftY = std::cos(heading);
        for (int wheel = 0; wheel < 2; ++wheel) {
            const double side = wheel == 0 ? kHalfTrack : -kHalfTrack;
            const Triple hub = {x + side * leftX, y + side * leftY, kWheelRadius};
            bodies_[1 + wheel] = addBody(3, {0.032, 0.06, 0.032}, hub, heading);
            axles_[wheel] = dJointCreateHinge(world_, nullptr);
            dJointAttach(axles_[wheel], bodies_[1 + wheel], bodies_[0]);
            dJointSetHingeAnchor(axles_[wheel], hub[0], hub[1], hub[2]);
            dJointSetHingeAxis(axles_[wheel], leftX, leftY, 0);
            outline_[2 + wheel] = attach(dCreateCylinder(nullptr, kWheelRadius, 0.06), side, 0);
            dQuaternion onItsRim;
            dQFromAxisAndAngle(onItsRim, 1, 0, 0, M_PI_2);
            dGeomSetOffsetQuaternion(outline_[2 + wheel], onItsRim);
        }
    }

    void addWall(const std::array<double, 6> &corners) {
        const auto &[x0, y0, z0, x1, y1, z1] = corners;
        dGeomSetPosition(dCreateBox(walls_, x1 - x0, y1 - y0, z1 - z0), (x0 + x1) / 2, (y0 + y1) / 2, (z0 + z1) / 2);
    }

    void save(double *state) const {
        observe(state);
        double *out = state + Bodies;
        for (dBodyID body : bodies_) {
            out = std::copy_n(dBodyGetPosition(body), 3, out);
            out = std::copy_n(dBodyGetQuaternion(body), 4, out);
            out = std::copy_n(dBodyGetLinearVel(body), 3, out);
            out = std::copy_n(dBodyGetAngularVel(body), 3, out);
        }
    }

    // Holds the set-points from `from` for `seconds`, or until the motion is illegal.
    void propagate(const double *from, double tilt, double yawRate, double seconds, double *to) {
        restore(from);
        std::array<double, Legal> now{};
        std::copy_n(from, now.size(), now.begin());
        bool legal = true;
        for (long left = std::lround(seconds / kStep); legal && left > 0; --left) {
            const double drive = 130 * (now[Tilt] - tilt) + 17.5 * now[TiltRate] + 25 * tilt;
            const double turn = 6 * (yawRate - now[YawRate]);
            step({drive - turn, drive + turn});
            observe(now.data());
            legal = std::abs(now[Tilt]) <= kMaxTilt && std::abs(now[Speed]) <= kMaxSpeed && !touchesWall();
        }
        save(to);
        to[Legal] = legal ? 1 : 0;
    }

  private:
    using Triple = std::array<double, 3>;

    dBodyID addBody(double mass, const Triple &inertia, const Triple &position, double heading) {
        dBodyID body = dBodyCreate(world_);
        dMass properties;
        dMassSetParameters(&properties, mass, 0, 0, 0, inertia[0], inertia[1], inertia[2], 0, 0, 0);
        dBodySetMass(body, &properties);
        dBodySetPosition(body, position[0], position[1], position[2]);
        const dQuaternion facing = {std::cos(heading / 2), 0, 0, std::sin(heading / 2)};
        dBodySetQuaternion(body, facing);
        return body;
    }

    // Fixes a shape to the body, to the left of and above the middle of the axle.
    dGeomID attach(dGeomID shape, double left, double up) {
        dGeomSetBody(shape, bodies_[0]);
        dGeomSetOffsetPosition(shape, 0, left, up - kMassHeight);
        return shape;
    }

    void observe(double *state) const {
        dVector3 axle, velocity, left, up;
        dBodyGetRelPointPos(bodies_[0], 0, 0, -kMassHeight, axle);
        dBodyGetRelPointVel(bodies_[0], 0, 0, -kMassHeight, velocity);
        dBodyVectorToWorld(bodies_[0], 0, 1, 0, left);
        dBodyVectorToWorld(bodies_[0], 0, 0, 1, up);
        const dReal *spin = dBodyGetAngularVel(bodies_[0]);
        const auto forward = [&](const dReal *vector) { return vector[0] * left[1] - vector[1] * left[0]; };
        state[X] = axle[0];
        state[Y] = axle[1];
        state[Heading] = std::atan2(-left[0], left[1]);
        state[Tilt] = std::atan2(forward(up), up[2]);
        state[Speed] = forward(velocity);
        state[YawRate] = spin[2];
        state[TiltRate] = dCalcVectorDot3(spin, left);
    }

    void restore(const double *state) {
        const double *in = state + Bodies;
        for (dBodyID body : bodies_) {
            dBodySetPosition(body, in[0], in[1], in[2]);
            dBodySetQuaternion(body, &in[3]);
            dBodySetLinearVel(body, in[7], in[8], in[9]);
            dBodySetAngularVel(body, in[10], in[11], in[12]);
            in += kPerBody;
        }
    }

    // The ground contacts are made by hand, which is quicker than asking ODE's collider.
    void step(const std::array<double, 2> &torques) {
        for (int wheel = 0; wheel < 2; ++wheel) {
            dJointAddHingeTorque(axles_[wheel], std::clamp(torques[wheel], -kMaxTorque, kMaxTorque));
            const dReal *hub = dBodyGetPosition(bodies_[1 + wheel]);
            if (hub[2] < kWheelRadius + 1e-3) {
                dContact ground{};
                ground.surface.mode = dContactApprox1;
                ground.surface.mu = 1;
                std::copy_n(hub, 2, ground.geom.pos);
                ground.geom.normal[2] = 1;
                ground.geom.depth = std::max(kWheelRadius - hub[2], 0.0);
                dJointAttach(dJointCreateContact(world_, contacts_, &ground), bodies_[1 + wheel], nullptr);
            }
        }
        dWorldStep(world_, kStep);
        dJointGroupEmpty(contacts_);
    }

    bool touchesWall() {
        bool touches = false;
        const auto onNearPair = [](void *flag, dGeomID first, dGeomID second) {
            dContactGeom contact;
            *static_cast<bool *>(flag) |= dCollide(first, second, 1, &contact, sizeof contact) > 0;
        };
        for (dGeomID shape : outline_) {
            dSpaceCollide2(shape, reinterpret_cast<dGeomID>(walls_), &touches, onNearPair);
        }
        return touches;
    }

    dWorldID world_;
    dJointGroupID contacts_;
    dSpaceID walls_;
    std::array<dBodyID, 3> bodies_{};
    std::array<dJointID, 2> axles_{};
    std::array<dGeomID, 4> outline_{};
};

// Measures distance with the weights of Tsianos (2008).
struct WeightedSpace : ob::RealVectorStateSpace {
    WeightedSpace() : RealVectorStateSpace(kStateSize) {}

    double distance(const ob::State *first, const ob::State *second) const override {
        constexpr std::array<double, Legal> weights = {0.35, 0.35, 0.1, 0.1, 0.033, 0.033, 0.033};
        double sum = 0;
        for (int i = 0; i < Legal; ++i) {
            const double gap = numbers(first)[i] - numbers(second)[i];
            sum += weights[i] * std::pow(i == Heading ? std::remainder(gap, 2 * M_PI) : gap, 2);
        }
        return std::sqrt(sum);
    }
};

// Onto x, y, heading and tilt.
struct PoseProjection : ob::ProjectionEvaluator {
    explicit PoseProjection(const std::shared_ptr<WeightedSpace> &space) : ProjectionEvaluator(space) {
        ob::RealVectorBounds bounds = space->getBounds();
        bounds.resize(4);
        bounds_ = bounds;
    }

    unsigned getDimension() const override { return 4; }
    void defaultCellSizes() override { cellSizes_ = {0.5, 0.5, 0.8, 0.15}; }

    void project(const ob::State *state, Eigen::Ref<Eigen::VectorXd> projection) const override {
        projection = Eigen::Map<const Eigen::Vector4d>(numbers(state));
    }
};

struct Disc : ob::GoalRegion {
    Disc(const ob::SpaceInformationPtr &information, double x, double y, double radius)
        : GoalRegion(information), x_(x), y_(y) {
        setThreshold(radius);
    }

    double distanceGoal(const ob::State *state) const override {
        return std::hypot(numbers(state)[X] - x_, numbers(state)[Y] - y_);
    }

    double x_, y_;
};

ob::PlannerPtr plannerCalled(const std::string &name, const oc::SpaceInformationPtr &information) {
    if (name == "kpiece") return std::make_shared<oc::KPIECE1>(information);
    if (name == "pdst") return std::make_shared<oc::PDST>(information);
    return std::make_shared<oc::RRT>(information);
}

}  // namespace

int main(int count, char **arguments) {
    std::array<double, 10> header{};
    for (double &value : header) std::cin >> value;
    if (count != 4 || !std::cin) {
        std::cerr << "usage: ompl_ode rrt|kpiece|pdst SEED CPU_SECONDS < world\n";
        return 2;
    }
    ompl::msg::noOutputHandler();
    ompl::RNG::setSeed(std::stoul(arguments[2]));
    dInitODE();

    const auto [west, east, south, north, x, y, heading, goalX, goalY, goalRadius] = header;
    Segway segway(x, y, heading);
    for (std::array<double, 6> box{}; std::cin >> box[0] >> box[1] >> box[2] >> box[3] >> box[4] >> box[5];) {
        segway.addWall(box);
    }
    segway.addWall({west - 2, south, -1, west, north, 9});
    segway.addWall({east, south, -1, east + 2, north, 9});
    segway.addWall({west, south - 2, -1, east, south, 9});
    segway.addWall({west, north, -1, east, north + 2, 9});

    ob::RealVectorBounds bounds(0), setPoints(2);
    bounds.low = {west, south, -M_PI, -kMaxTilt, -kMaxSpeed, -3, -3};
    bounds.high = {east, north, M_PI, kMaxTilt, kMaxSpeed, 3, 3};
    bounds.low.resize(kStateSize, -1e3);
    bounds.high.resize(kStateSize, 1e3);
    setPoints.low = {-0.43, -2};
    setPoints.high = {0.43, 2};
    const auto space = std::make_shared<WeightedSpace>();
    space->setBounds(bounds);
    space->registerDefaultProjection(std::make_shared<PoseProjection>(space));
    const auto controls = std::make_shared<oc::RealVectorControlSpace>(space, 2);
    controls->setBounds(setPoints);

    oc::SimpleSetup setup(controls);
    const oc::SpaceInformationPtr information = setup.getSpaceInformation();
    information->setPropagationStepSize(0.05);
    information->setMinMaxControlDuration(1, 20);
    setup.setStateValidityChecker([](const ob::State *state) { return numbers(state)[Legal] > 0.5; });
    setup.setStatePropagator([&](const ob::State *from, const oc::Control *control, double seconds, ob::State *to) {
        const double *wanted = control->as<oc::RealVectorControlSpace::ControlType>()->values;
        segway.propagate(numbers(from), wanted[0], wanted[1], seconds, numbers(to));
    });
    ob::ScopedState<> start(space);
    segway.save(numbers(start.get()));
    start[Legal] = 1;
    setup.setStartState(start);
    setup.setGoal(std::make_shared<Disc>(information, goalX, goalY, goalRadius));
    setup.setPlanner(plannerCalled(arguments[1], information));

    const double limit = std::stod(arguments[3]) * CLOCKS_PER_SEC;
    const ob::PlannerTerminationCondition outOfTime([limit] { return static_cast<double>(std::clock()) > limit; });
    if (setup.solve(outOfTime) == ob::PlannerStatus::EXACT_SOLUTION) {
        std::cout << R"({"outcome": "reached", "mission_s": )" << setup.getSolutionPath().length() << "}" << std::endl;
    } else {
        std::cout << R"({"outcome": "timeout"})" << std::endl;
    }
    // Freeing the tree is no part of finding a solution.
    std::_Exit(0);
}
