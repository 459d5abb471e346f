use super::*;
use crate::executive::{Clock, Executive, MotionSeconds, Outcome, RunOptions};
use crate::planners::{self, Found, Planner, PlannerKind, Search, SearchTrace};
use crate::world::{LoadOptions, World};
use crossbeam_channel::{Receiver, bounded};
use std::sync::Arc;
use std::sync::atomic::Ordering;

fn scenario(world: &str, overrides: &[&str]) -> Arc<Scenario> {
    let options =
        LoadOptions { overrides: overrides.iter().map(ToString::to_string).collect(), ..LoadOptions::default() };
    World::load_with(world.as_ref(), &options).unwrap().scenario
}

/// Runs it with PDST inside a planner of the test's own.
fn run_wrapped<P: Planner + 'static>(
    scenario: &Scenario,
    options: &RunOptions,
    observer: &mut dyn Observer,
    wrap: impl Fn(Box<dyn Planner>) -> P,
) -> Summary {
    let create =
        |search: &mut Search| Ok(Some(Box::new(wrap(planners::create(PlannerKind::Pdst, search)?.unwrap())) as _));
    PlannedMission::under(Executive::with_planner(scenario.briefing(), options, &create).unwrap(), scenario, options)
        .finish(observer)
}

/// Waits for each plan until this time; after it, the robot goes on without.
struct ImpatientFrom(f64);

impl Clock for ImpatientFrom {
    fn wait_until(&self, _time: f64) {}

    fn racing(&self, due: f64) -> Option<f64> {
        (due > self.0).then_some(0.0)
    }
}

#[derive(Clone)]
enum Fault {
    Stalls(Receiver<()>),
    FindsNothing,
    Panics,
}

/// PDST, until the period that starts at 3 s or later.
struct Faulty(Box<dyn Planner>, Fault);

impl Planner for Faulty {
    fn begin(&mut self, search: &mut Search) {
        self.0.begin(search);
    }

    fn trace(&mut self, _: &mut SearchTrace) {}

    fn grow(&mut self, search: &mut Search) -> Found {
        match &self.1 {
            _ if search.tree.root().step < 300 => self.0.grow(search),
            Fault::Stalls(released) => released.recv().map_or(Found::Exhausted, |()| Found::Nothing),
            Fault::FindsNothing => Found::Exhausted,
            Fault::Panics => panic!("out of ideas"),
        }
    }
}

#[derive(Default)]
struct Speeds(Vec<f64>);

impl Observer for Speeds {
    fn frame(&mut self, frame: &Frame) {
        self.0.push(frame.values[5]);
    }
}

/// Flies `block` with a planner that fails at full speed, and checks that the robot ends settled.
fn survive(fault: Fault, clock: ImpatientFrom) -> Summary {
    let options = RunOptions { clock: Arc::new(clock), ..RunOptions::new(1, PlannerKind::Pdst, false) };
    let mut speeds = Speeds::default();
    let summary =
        run_wrapped(&scenario("block", &["time_limit=15"]), &options, &mut speeds, |pdst| Faulty(pdst, fault.clone()));
    let outcome = if matches!(fault, Fault::Panics) { Outcome::PlannerPanic } else { Outcome::Timeout };
    assert_eq!((summary.outcome, summary.steps_past_limits), (outcome, 0));
    assert!(summary.settled_s.is_some() && summary.least_clearance_m > 0.0);
    assert!(speeds.0.iter().any(|&speed| speed > 1.5) && speeds.0.last().unwrap().abs() < 0.03);
    summary
}

#[test]
fn a_planner_that_stalls_makes_every_later_period_late() {
    let (_release, released) = bounded(0);
    let summary = survive(Fault::Stalls(released), ImpatientFrom(2.75));
    assert!(summary.late_periods >= 20);
    assert!(summary.cause.unwrap().contains("the planner was late"));
}

#[test]
fn a_planner_that_finds_nothing_leaves_the_robot_in_its_contingency() {
    let summary = survive(Fault::FindsNothing, ImpatientFrom(f64::INFINITY));
    assert_eq!(summary.late_periods, 0);
    assert!(summary.cause.unwrap().contains("no safe plan"));
}

#[test]
fn a_planner_that_panics_ends_the_mission_once_the_robot_has_settled() {
    let summary = survive(Fault::Panics, ImpatientFrom(f64::INFINITY));
    assert!(summary.mission_s < 10.0);
    assert_eq!(summary.cause.unwrap(), "the planner panicked: out of ideas");
}

/// Does not wait for the plan that is due at 1.5 s, which is held up until the robot is past that time.
struct Hiccup(crossbeam_channel::Sender<()>);

impl Clock for Hiccup {
    fn wait_until(&self, time: f64) {
        if time == 1.75 {
            self.0.send(()).unwrap();
        }
    }

    fn racing(&self, due: f64) -> Option<f64> {
        // Seen from the planner, all of that period's time has gone.
        (due == 1.5).then_some(9.0)
    }
}

struct HeldUp(Box<dyn Planner>, Receiver<()>);

impl Planner for HeldUp {
    fn begin(&mut self, search: &mut Search) {
        if search.tree.root().step == 150 {
            self.1.recv().unwrap();
        }
        self.0.begin(search);
    }

    fn trace(&mut self, _: &mut SearchTrace) {}

    fn grow(&mut self, search: &mut Search) -> Found {
        self.0.grow(search)
    }
}

#[test]
fn a_late_plan_is_dropped_and_the_mission_goes_on_exactly() {
    let (release, released) = bounded(1);
    let options = RunOptions { clock: Arc::new(Hiccup(release)), ..RunOptions::new(1, PlannerKind::Pdst, false) };
    let summary = run_wrapped(&scenario("door_3", &[]), &options, &mut (), |pdst| HeldUp(pdst, released.clone()));
    assert_eq!((summary.outcome, summary.late_periods, summary.tracking_error_m), (Outcome::Reached, 2, 0.0));
}

#[test]
fn an_interrupt_ends_the_mission_at_the_next_step() {
    struct PressAt(f64, RunOptions);
    impl Observer for PressAt {
        fn frame(&mut self, frame: &Frame) {
            self.1.interrupt.store(frame.time >= self.0, Ordering::Relaxed);
        }
    }
    let options = RunOptions::new(1, PlannerKind::Pdst, false);
    let summary =
        PlannedMission::launch(&scenario("block", &[]), &options).unwrap().finish(&mut PressAt(2.2, options.clone()));
    assert_eq!((summary.outcome, summary.mission_s), (Outcome::Interrupted, 2.21));
}

#[test]
fn the_tree_of_a_stuck_robot_does_not_grow_with_time() {
    let peak = |limit: &str| {
        let stuck =
            ["navigation.inflation=0", "navigation.penalty=0", "planner.guided=false", "executive.budget=1500", limit];
        PlannedMission::launch(&scenario("building", &stuck), &RunOptions::new(1, PlannerKind::Pdst, false))
            .unwrap()
            .finish(&mut ())
            .peak_tree_mb
    };
    assert!(peak("time_limit=150") < 2.0 * peak("time_limit=15"));
}

#[test]
fn a_panic_before_launch_is_reported_as_one() {
    struct Broken;
    impl Planner for Broken {
        fn trace(&mut self, _: &mut SearchTrace) {}

        fn grow(&mut self, _: &mut Search) -> Found {
            panic!("no root")
        }
    }
    let summary =
        run_wrapped(&scenario("door_1", &[]), &RunOptions::new(1, PlannerKind::Pdst, true), &mut (), |_| Broken);
    assert_eq!((summary.outcome, summary.planner_panic.as_deref()), (Outcome::PlannerPanic, Some("no root")));
    assert_eq!((summary.periods, summary.contingency_periods), (0, 0));
}

#[test]
fn the_plain_planner_takes_over_from_steering_that_gets_nowhere() {
    struct Misled(Box<dyn Planner>);
    impl Planner for Misled {
        fn begin(&mut self, search: &mut Search) {
            self.0.begin(search);
        }

        fn trace(&mut self, _: &mut SearchTrace) {}

        fn grow(&mut self, search: &mut Search) -> Found {
            if search.problem.guidance.is_some() { Found::Exhausted } else { self.0.grow(search) }
        }
    }
    for offline in [false, true] {
        let options = RunOptions::new(1, PlannerKind::Pdst, offline);
        let summary = run_wrapped(&scenario("door_1", &["time_limit=120"]), &options, &mut (), Misled);
        let MotionSeconds { steered, sampled, contingency } = summary.motion_s;
        assert_eq!((summary.outcome, steered), (Outcome::Reached, 0.0));
        assert!(sampled > 3.0 && (sampled + contingency - summary.mission_s).abs() < 1e-6, "{summary:?}");
    }
}
