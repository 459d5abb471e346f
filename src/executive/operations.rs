//! The operations that a mission's work is made of, each on its own, for benchmarks.

use super::messages::{News, Request};
use super::period::Replanner;
use super::plan::Playback;
use super::safety::simulate_contingency;
use super::{Briefing, Flaws, RunOptions};
use crate::planners::{self, Budget, PlannerKind, ROOT, Search};
use crate::robots::ModelError;
use std::hint::black_box;
use std::time::{Duration, Instant};

/// A name, and a function that does the operation so many times and returns how long that took.
pub type Operation = (&'static str, Box<dyn FnMut(u64) -> Duration>);

/// Each is done where the robot is, and as fast as it goes, a few periods into the mission.
pub fn operations(briefing: Briefing) -> Vec<Operation> {
    let periods = (1.5 * briefing.placed.robot.profile().lookahead() / briefing.executive.period) as u64;
    let on_replanner = |name, mut operation: Box<dyn FnMut(&mut Replanner)>| -> Operation {
        let (mut replanner, _) = fly(&briefing, periods / 2);
        replanner.search().restore(ROOT);
        let repeat = move |count: u64| {
            let began = Instant::now();
            (0..count).for_each(|_| operation(&mut replanner));
            began.elapsed()
        };
        (name, Box::new(repeat))
    };
    let mut contingency = None;
    let step = move |replanner: &mut Replanner| {
        let Search { problem, propagator, .. } = replanner.search();
        let state = propagator.simulator.state();
        let control = contingency.get_or_insert_with(|| problem.robot.begin_contingency(&state)).control(&state);
        propagator.simulator.step(&control);
    };
    let check = |replanner: &mut Replanner| {
        let Search { problem, propagator, tree, .. } = replanner.search();
        black_box(propagator.checker.nearest(&*problem.robot, &problem.known_surroundings(), &tree.root().state, 0.0));
    };
    let prove = |replanner: &mut Replanner| {
        let search = &mut replanner.search();
        search.propagator.allow(Budget::unlimited());
        let contingency = search.problem.robot.begin_contingency(&search.tree.root().state);
        black_box(simulate_contingency(search, ROOT, contingency, &mut Vec::new()));
    };
    let update_navigation = |replanner: &mut Replanner| {
        let (position, reach) = (replanner.search().position(ROOT), replanner.problem.profile.reach());
        replanner.problem.task.navigation.refresh_around(position, reach);
    };
    let mut operations = vec![
        on_replanner("step", Box::new(step)),
        on_replanner("restore", Box::new(|replanner| replanner.search().restore(ROOT))),
        on_replanner("collision_check", Box::new(check)),
        on_replanner("contingency_proof", Box::new(prove)),
        on_replanner("navigation_update", Box::new(update_navigation)),
    ];
    // Periods differ, and some need no search at all, so this is the mean over the mission's opening.
    let period = move |count: u64| (0..count).map(|_| fly(&briefing, periods).1 / periods as u32).sum();
    operations.push(("period", Box::new(period)));
    operations
}

/// The planner after so many periods, and the time that it spent on them.
fn fly(briefing: &Briefing, periods: u64) -> (Replanner, Duration) {
    let options = RunOptions::new(1, PlannerKind::Pdst, false);
    let replanner = Replanner::new(briefing.clone(), &options, &|search| planners::create(options.planner, search));
    let mut replanner = replanner.expect("PDST plans for every robot");
    let mut simulator = briefing.placed.robot.simulator(&briefing.placed.start, &ModelError::default());
    let (mut playback, mut spent) = (replanner.first_playback(), Duration::ZERO);
    for period in 0..periods {
        let (step, began) = (period * replanner.problem.period_steps, Instant::now());
        let reply = replanner.plan_period(Request {
            step,
            observed: simulator.state(),
            snapshot: Some(simulator.save()),
            flaws: Flaws::default(),
            playback: playback.clone(),
            news: News::default(),
            time_used: Box::new(|| 0.0),
            racing: false,
        });
        spent += began.elapsed();
        (step..reply.step).for_each(|step| simulator.step(&playback.control(step, &simulator.state())));
        playback = reply.plan.map_or(playback, Playback::new);
    }
    (replanner, spent)
}
