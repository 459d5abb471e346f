//! Keeps a timed path up to date, and grows the tree along it with the robot's tracking controller.

use super::joining::{coast, ways_out};
use super::{ClearanceMap, Job, Path, PathReport, Pathfinder, Stuck, Target};
use crate::geometry::{Vec2, wrap_angle};
use crate::planners::{Branch, Found, NodeId, Planner, PlannerKind, ROOT, Search, SearchTrace};
use crate::robots::{Drive, DriveLimits, Task, Waypoint};
use cpu_time::ThreadTime;
use std::sync::Arc;

/// Seconds of a finished path to simulate at a time, when nothing disturbs the robot.
const STRETCH: f64 = 40.0;
/// Seconds for which the robot is held at the end of a path, to catch up with it.
const LINGER: f64 = 2.0;

pub struct Follower {
    finder: Box<dyn Pathfinder>,
    drive: Arc<dyn Drive>,
    report: PathReport,
    has_route: bool,
    map: ClearanceMap,
    limits: DriveLimits,
    path: Option<Path>,
    /// Whether the path leads all the way to the goal.
    complete: bool,
    /// When the robot will have joined the path, and when it began on its first path.
    joined_at: f64,
    began_at: Option<f64>,
    /// The distance that the robot covered along earlier paths.
    metres_before: f64,
    /// The node that growth goes on from.
    tip: Option<NodeId>,
    /// The time of the tree's root, and the height at which pictures show the path.
    now: f64,
    height: f64,
}

impl Follower {
    /// An error gives the reason why `finder` cannot plan for this search.
    pub fn create(
        kind: PlannerKind,
        finder: impl Pathfinder + 'static,
        search: &mut Search,
    ) -> Result<Box<dyn Planner>, String> {
        let (robot, began) = (&search.problem.robot, ThreadTime::now());
        let (name, start) = (robot.name(), search.position(ROOT));
        let drive = robot.capabilities().drive.as_ref().expect("the kind of planner has been checked");
        let (mut limits, task) = (drive.limits(), &search.problem.task);
        limits.speed = limits.speed.min(task.speed_within_sight(limits.radius, 2.0 * limits.notice, limits.along));
        let map = ClearanceMap::new(&task.scene, search.problem.profile.heights.1 + task.margin, &limits);
        let mut follower = Self {
            finder: Box::new(finder),
            drive: drive.clone(),
            report: PathReport::default(),
            has_route: true,
            map,
            limits,
            path: None,
            complete: false,
            joined_at: 0.0,
            began_at: None,
            metres_before: 0.0,
            tip: None,
            now: 0.0,
            height: start.z,
        };
        follower.map.update(&task.scene, limits.radius + task.margin);

        let is_trivial = robot.in_goal(&search.tree.root().state, &task.goal);
        let has_route = task.navigation.value(start).is_finite();
        let from = Waypoint { speed: 0.0, ..drive.waypoint(&search.tree.root().state) };
        let finds_route = match follower.map.target(&task.goal) {
            Some(target) => follower.ask(search, target, (0.0, from), false, |finder, job| finder.prepare(job))?,
            None => false,
        };
        follower.report.cpu_s = began.elapsed().as_secs_f64();
        // Where no planner has a route, the mission says so itself.
        if !finds_route && has_route && !is_trivial {
            let obstacle = if search.problem.task.navigation.has_low_ceilings() {
                "under something that it has to duck for, or through a gap too narrow for that"
            } else {
                "through a gap too narrow for that"
            };
            return Err(format!(
                "`{kind}` plans for the {name} as an upright cylinder {:.2} m wide, and every way to the goal leads \
                 {obstacle}; use `--planner pdst`",
                2.0 * follower.map.radius
            ));
        }
        Ok(Box::new(follower))
    }

    /// Puts a job to the pathfinder, and books its work.
    fn ask<T>(
        &mut self,
        search: &mut Search,
        target: Target,
        (time, from): (f64, Waypoint),
        continues: bool,
        request: impl FnOnce(&mut dyn Pathfinder, &mut Job) -> T,
    ) -> T {
        /// Some of a period's budget has to be left for driving along the path.
        const SHARE: f64 = 0.45;
        /// The steps of a cheap model that an expansion costs, besides its lookups.
        const STEPS_AN_EXPANSION: u64 = 8;
        self.map.start_at(from.position);
        let (map, limits, sensed) = (&self.map, self.limits, search.problem.sensed.as_ref());
        let mut expansions = 0;
        let expand = &mut || {
            expansions += 1;
            search.propagator.work.preview_steps += STEPS_AN_EXPANSION + map.lookups.take();
            search.propagator.checker.queries += map.queries.take();
            search.propagator.spent() < SHARE
        };
        let mut job = Job { map, limits, target, from, time, continues, sensed, report: &mut self.report, expand };
        let answer = request(&mut *self.finder, &mut job);
        self.report.expansions += expansions;
        answer
    }

    /// Whether the tracking controller can be left to close the gap between these.
    fn is_near(&self, robot: Waypoint, path: Waypoint, leeway: f64) -> bool {
        /// The gap in position: a share of the radius, or so many seconds at top speed if that is more.
        const POSITION: (f64, f64) = (0.4, 0.04);
        /// The gap in speed as a share of top speed, and in heading as seconds of turning.
        const SPEED: f64 = 0.25;
        const HEADING: f64 = 0.25;
        let DriveLimits { radius, speed, turn_rate, .. } = self.limits;
        (robot.position - path.position).norm() < leeway * (POSITION.0 * radius).max(POSITION.1 * speed)
            && (robot.speed - path.speed).abs() < leeway * SPEED * speed
            && wrap_angle(robot.heading - path.heading).abs() < leeway * HEADING * turn_rate
    }

    /// Whether the path keeps clear from now until `until`. How it was joined is for the physics to judge.
    fn is_clear(&self, path: &Path, until: f64, task: &Task) -> bool {
        // A disturbed robot's margin changes from period to period, which is no reason to plan again.
        let slack = 2.0 * self.map.resolution() + if task.disturbed { task.margin / 2.0 } else { 0.0 };
        let from = self.now.max(self.joined_at);
        self.map.clears(|time| path.at(time).position, from..until.max(from), path.top_speed(), slack)
    }

    /// The beginning of a new path, for a robot that is on none.
    fn join(&self, search: &mut Search) -> Result<Path, Stuck> {
        /// As a share of top speed.
        const AT_REST: f64 = 0.05;
        let (state, drive) = (search.tree.root().state.clone(), &self.drive);
        let mut robot = drive.waypoint(&state);
        if robot.speed.abs() < AT_REST * self.limits.speed {
            robot.speed = 0.0;
        } else if robot.speed < 0.0 {
            return Err(Stuck::ForNow);
        }
        let is_legal = |path: &Path| {
            let mut tip = ROOT;
            while search.problem.profile.time(search.tree[tip].step) < path.end_time() {
                let Some(next) = self.stride(search, path, tip) else { return false };
                tip = next;
            }
            true
        };
        let way_out = ways_out(self.now, robot, &self.map, &self.limits).into_iter().find(is_legal);
        Ok(way_out.unwrap_or_else(|| coast(self.now, robot, drive.acceleration(&state), &self.limits)))
    }

    /// Plans again if the path is blocked or unfinished, or the robot has left it.
    fn revise(&mut self, search: &mut Search) -> Result<(), Stuck> {
        let (now, robot, goal) = (self.now, self.drive.waypoint(&search.tree.root().state), search.problem.task.goal);
        let target = self.map.target(&goal).ok_or(Stuck::NoRoute)?;
        let arrives = |path: &Path| (path.at(f64::INFINITY).position - goal.position.xy()).norm() < goal.radius;
        let earlier = self.path.take();
        let kept =
            earlier.clone().filter(|path| now < path.end_time() + LINGER && self.is_near(robot, path.at(now), 1.0));
        let continues = kept.is_some();
        let (mut path, time) = if let Some(path) = kept {
            let soon = self.joined_at.max(now + self.limits.notice);
            if self.is_clear(&path, path.end_time(), &search.problem.task) {
                let is_setting_off = path.at(soon).speed == 0.0 && soon < path.end_time();
                (self.complete, self.path) = (arrives(&path), Some(path.clone()));
                if self.complete || is_setting_off {
                    return Ok(());
                }
            }
            let time = if self.is_clear(&path, soon, &search.problem.task) { soon } else { now.max(self.joined_at) };
            (path, time)
        } else {
            self.metres_before += earlier.map_or(0.0, |path| path.distance(now));
            let path = self.join(search)?;
            self.joined_at = path.end_time();
            (path, self.joined_at)
        };
        let legs = self.ask(search, target, (time, path.at(time)), continues, |finder, job| finder.plan(job))?;
        path.splice(time, &legs);
        self.metres_before -= if continues { 0.0 } else { path.distance(now) };
        let report = &mut self.report;
        report.length_m = self.metres_before + path.distance(f64::INFINITY);
        report.duration_s = path.end_time() - *self.began_at.get_or_insert(now);
        (self.complete, self.path) = (arrives(&path), Some(path));
        Ok(())
    }

    /// Drives on from `from` to the next multiple of the stride, or the next period boundary. Fails if
    /// that is illegal, or the robot loses the path.
    fn stride(&self, search: &mut Search, path: &Path, mut from: NodeId) -> Option<NodeId> {
        let (drive, profile) = (&self.drive, search.problem.profile);
        let first = search.tree[from].step;
        let last = ((first / profile.stride() + 1) * profile.stride()).min(search.problem.boundary_after(first));
        let ahead = |seconds: f64| path.at(profile.time(first) + seconds);
        let action = drive.follow(&search.tree[from].state, &ahead, profile.time(last - first));
        // An extension ends at the goal, but the contingency may be safe only farther in.
        while search.tree[from].step < last {
            from = search.extend(from, &action, last - search.tree[from].step)?;
            let node = &mut search.tree[from];
            let time = profile.time(node.step);
            node.intended = Some(path.at(time).position.push(self.height));
            node.continues = node.parent + 1 == from;
        }
        self.is_near(drive.waypoint(&search.tree[from].state), ahead(profile.time(last - first)), 2.0).then_some(from)
    }
}

impl Planner for Follower {
    fn begin(&mut self, search: &mut Search) {
        let (began, task) = (ThreadTime::now(), &search.problem.task);
        self.now = search.problem.profile.time(search.tree.root().step);
        self.map.update(&task.scene, self.limits.radius + task.margin);
        let revised = self.revise(search);
        self.has_route = revised != Err(Stuck::NoRoute) || search.problem.task.disturbed;
        self.report.cpu_s += began.elapsed().as_secs_f64();
        // This clears the lookahead costs, so nodes along earlier paths rank behind those along this one.
        search.tree.reappraise(search.problem);
        self.tip = Some(ROOT);
    }

    fn grow(&mut self, search: &mut Search) -> Found {
        if !self.has_route {
            return Found::NoRoute;
        }
        self.tip = self.tip.and_then(|tip| self.stride(search, self.path.as_ref()?, tip));
        let (Some(tip), Some(path)) = (self.tip, &self.path) else { return Found::Exhausted };
        let (node, profile) = (&search.tree[tip], search.problem.profile);
        let time = profile.time(node.step);
        let enough = if search.problem.task.disturbed { profile.lookahead() } else { STRETCH };
        let good_enough = node.on_boundary && self.complete && time > self.now + enough;
        if node.on_boundary && time >= path.end_time() + if self.complete { LINGER } else { 0.0 } {
            self.tip = None;
        }
        // The path leads to the goal, or as near as any can, so nothing is left to go after it.
        Found::Branch(Branch { tip, lookahead_cost: 0.0, good_enough })
    }

    fn path_report(&self) -> Option<PathReport> {
        Some(self.report)
    }

    fn bounds(&self) -> &'static str {
        self.finder.bounds()
    }

    fn trace(&mut self, trace: &mut SearchTrace) {
        let drawing = self.finder.drawing();
        let raised = |line: Vec<Vec2>| line.into_iter().map(|point| point.push(self.height)).collect();
        trace.explored.extend(drawing.lines.into_iter().map(raised));
        trace.regions.extend(drawing.outlines.into_iter().map(raised));
    }
}
