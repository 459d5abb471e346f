//! Keeps a timed path up to date, and grows the tree along it with the robot's tracking controller.

use super::{Ground, Job, Path, PathReport, Pathfinder, Stuck, Target};
use crate::geometry::{Vec2, wrap_angle};
use crate::planners::{NodeId, Planner, PlannerKind, Search, Sketch, Tree};
use crate::robots::{DriveLimits, Robot, Waypoint};
use cpu_time::ThreadTime;

/// Seconds of a finished path to simulate at a time, when nothing disturbs the robot.
const STRETCH: f64 = 40.0;
/// Seconds for which the robot is held at the end of a path, to catch up with it.
const LINGER: f64 = 2.0;

pub struct Follower {
    finder: Box<dyn Pathfinder>,
    ground: Ground,
    limits: DriveLimits,
    path: Option<Path>,
    /// Whether the path leads all the way to the goal.
    complete: bool,
    /// The node that growth goes on from.
    tip: Option<NodeId>,
    /// The time of the tree's root, and the height at which pictures show the path.
    now: f64,
    height: f64,
}

impl Follower {
    /// An error gives the reason why `finder` cannot plan for this search.
    pub fn create<R: Robot>(
        kind: PlannerKind,
        finder: impl Pathfinder + 'static,
        search: &mut Search<R>,
    ) -> Result<Box<dyn Planner<R>>, String> {
        let (robot, began) = (search.robot.clone(), ThreadTime::now());
        let (name, start) = (search.profile.name, search.position(Tree::<R>::ROOT));
        let Some(drive) = robot.drive() else {
            let instead = PlannerKind::Pdst;
            return Err(format!(
                "`{kind}` plans for a robot that rolls on the floor and turns on the spot, which the {name} does not; \
                 use `--planner {instead}`"
            ));
        };
        // The path takes the place of the robot's own advice.
        search.guide = None;
        let (mut limits, task) = (drive.limits(), &search.task);
        limits.speed = limits.speed.min(task.speed_within_sight(limits.radius, 2.0 * limits.notice, limits.along));
        let ground = Ground::new(&task.scene, search.profile.heights.1 + task.margin, &limits);
        let finder = Box::new(finder);
        let mut follower =
            Self { finder, ground, limits, path: None, complete: false, tip: None, now: 0.0, height: start.z };
        follower.ground.update(&task.scene, limits.radius + task.margin);

        let is_trivial = robot.in_goal(&search.tree.root().state, &task.goal);
        let has_route = task.navigation.value(start).is_finite();
        let from = Waypoint { speed: 0.0, ..drive.waypoint(&search.tree.root().state) };
        let prepared = match follower.ground.target(&task.goal) {
            Some(target) => follower.ask(search, target, (0.0, from), false, |finder, job| finder.prepare(job))?,
            None => Err(Stuck::NoRoute),
        };
        search.path_report.get_or_insert_default().cpu_s = began.elapsed().as_secs_f64();
        // Where no planner has a route, the mission says so itself.
        if prepared == Err(Stuck::NoRoute) && has_route && !is_trivial {
            let obstacle = if search.task.navigation.has_low_ceilings() {
                "under something that it has to duck for, or through a gap too narrow for that"
            } else {
                "through a gap too narrow for that"
            };
            return Err(format!(
                "`{kind}` plans for the {name} as an upright cylinder {:.2} m wide, and every way to the goal leads \
                 {obstacle}; use `--planner pdst`",
                2.0 * follower.ground.radius
            ));
        }
        Ok(Box::new(follower))
    }

    /// Puts a job to the pathfinder, and books its work.
    fn ask<R: Robot, T>(
        &mut self,
        search: &mut Search<R>,
        target: Target,
        (time, from): (f64, Waypoint),
        continues: bool,
        request: impl FnOnce(&mut dyn Pathfinder, &mut Job) -> T,
    ) -> T {
        /// Some of a period's budget has to be left for driving along the path.
        const SHARE: f64 = 0.45;
        self.ground.start_at(from.position);
        let (ground, limits, sensed) = (&self.ground, self.limits, search.sensed.clone());
        let mut report: PathReport = search.path_report.unwrap_or_default();
        let mut expansions = 0;
        let expand = &mut || {
            expansions += 1;
            search.tally().preview_steps += 8 + ground.lookups.take();
            search.checker.queries += ground.queries.take();
            search.spent() < SHARE
        };
        let sensed = sensed.as_ref();
        let mut job = Job { ground, limits, target, from, time, continues, sensed, report: &mut report, expand };
        let answer = request(&mut *self.finder, &mut job);
        report.expansions += expansions;
        search.path_report = Some(report);
        answer
    }

    /// Whether the tracking controller can be left to close the gap between these.
    fn is_near(&self, robot: Waypoint, path: Waypoint, leeway: f64) -> bool {
        let DriveLimits { radius, speed, turn_rate, .. } = self.limits;
        (robot.position - path.position).norm() < leeway * (0.4 * radius).max(0.04 * speed)
            && (robot.speed - path.speed).abs() < leeway * 0.25 * speed
            && wrap_angle(robot.heading - path.heading).abs() < leeway * 0.25 * turn_rate
    }

    /// Plans again if the path is blocked or unfinished, or the robot has left it.
    fn revise<R: Robot>(&mut self, search: &mut Search<R>, mut robot: Waypoint) -> Result<(), Stuck> {
        let (now, ground) = (self.now, &self.ground);
        let target = ground.target(&search.task.goal).ok_or(Stuck::NoRoute)?;
        let kept =
            self.path.take().filter(|path| now < path.end_time() + LINGER && self.is_near(robot, path.at(now), 1.0));
        let is_clear = |path: &Path, until: f64| {
            // The margin of a disturbed robot comes and goes.
            let slack = 2.0 * ground.resolution() + if search.task.disturbed { search.task.margin / 2.0 } else { 0.0 };
            ground.clears(|time| path.at(time).position, now..until, path.top_speed(), slack)
        };
        let mut time = now;
        if let Some(path) = &kept {
            if is_clear(path, now + self.limits.notice) {
                time += self.limits.notice;
            }
            let end = path.at(f64::INFINITY).position;
            self.complete = search.task.goal.distance(end.push(search.task.goal.position.z)) < search.task.goal.radius;
            if is_clear(path, path.end_time().max(now)) {
                self.path = kept.clone();
                if self.complete || (path.at(time).speed == 0.0 && time < path.end_time()) {
                    return Ok(());
                }
            }
        }
        if robot.speed.abs() < 0.05 * self.limits.speed {
            robot.speed = 0.0;
        }
        let continues = kept.is_some();
        let mut path = kept.unwrap_or_else(|| Path::new(now, robot));
        if robot.speed < 0.0 && !continues {
            return Err(Stuck::ForNow);
        }
        let legs = self.ask(search, target, (time, path.at(time)), continues, |finder, job| finder.plan(job))?;
        path.splice(time, &legs);
        self.complete = target.holds(path.at(f64::INFINITY).position);
        let report = search.path_report.get_or_insert_default();
        (report.length_m, report.duration_s) = (path.distance(f64::INFINITY), path.end_time() - path.start_time());
        self.path = Some(path);
        Ok(())
    }

    /// Drives on from `from` to the next multiple of the stride, or the next period boundary. Fails if
    /// that is illegal, or the robot loses the path.
    fn stride<R: Robot>(&self, search: &mut Search<R>, mut from: NodeId) -> Option<NodeId> {
        let (robot, profile, path) = (search.robot.clone(), search.profile, self.path.as_ref()?);
        let first = search.tree[from].step;
        let last = ((first / profile.stride() + 1) * profile.stride()).min(search.boundary_after(first));
        let ahead = |seconds: f64| path.at(profile.time(first) + seconds);
        let drive = robot.drive()?;
        let action = drive.follow(&search.tree[from].state, &ahead, profile.time(last - first));
        // An extension ends at the goal, but the contingency may be safe only farther in.
        while search.tree[from].step < last {
            from = search.extend(from, action, last - search.tree[from].step)?;
            let node = &mut search.tree[from];
            let time = profile.time(node.step);
            node.intended = Some(path.at(time).position.push(self.height));
            node.continues = node.parent + 1 == from;
            node.outlook = self.now - time;
        }
        self.is_near(drive.waypoint(&search.tree[from].state), ahead(profile.time(last - first)), 2.0).then_some(from)
    }
}

impl<R: Robot> Planner<R> for Follower {
    fn begin(&mut self, search: &mut Search<R>) {
        let (robot, began, task) = (search.robot.clone(), ThreadTime::now(), &search.task);
        let Some(drive) = robot.drive() else { return };
        self.now = search.profile.time(search.tree.root().step);
        self.ground.update(&task.scene, self.limits.radius + task.margin);
        let revised = self.revise(search, drive.waypoint(&search.tree.root().state));
        search.no_route = revised == Err(Stuck::NoRoute) && !search.task.disturbed;
        search.path_report.get_or_insert_default().cpu_s += began.elapsed().as_secs_f64();
        // What is left of earlier paths is only a last resort.
        search.reappraise();
        self.tip = Some(Tree::<R>::ROOT);
    }

    fn grow(&mut self, search: &mut Search<R>) -> bool {
        self.tip = self.tip.and_then(|tip| self.stride(search, tip));
        let (Some(tip), Some(path)) = (self.tip, &self.path) else { return false };
        let (node, profile) = (&search.tree[tip], search.profile);
        let time = profile.time(node.step);
        let enough = if search.task.disturbed { profile.lookahead() } else { STRETCH };
        if node.on_boundary && self.complete && time > self.now + enough {
            search.proposal = Some(tip);
        }
        !node.on_boundary || time < path.end_time() + if self.complete { LINGER } else { 0.0 }
    }

    fn sketch(&mut self, sketch: &mut Sketch) {
        let drawing = self.finder.drawing();
        let raised = |line: Vec<Vec2>| line.into_iter().map(|point| point.push(self.height)).collect();
        sketch.explored.extend(drawing.lines.into_iter().map(raised));
        sketch.regions.extend(drawing.outlines.into_iter().map(raised));
    }
}
