//! The operations that a mission's work is made of, each on its own, for benchmarks.

use super::messages::{News, Request};
use super::period::Replanner;
use super::safety::simulate_contingency;
use super::{Mission, Plant};
use crate::planners::{self, PlannerKind, RESOLUTION, ROOT, Search, surroundings};
use crate::robots::{Robot, Simulator};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// A name, and a function that does the operation so many times and returns how long that took.
pub type Operation = (&'static str, Box<dyn FnMut(u64) -> Duration>);

type OnSearch<R> = Box<dyn FnMut(&mut Search<R>)>;

/// Each is done where the robot is, and as fast as it goes, a few periods into the mission.
pub fn operations<R: Robot>(mission: Mission<R>) -> Vec<Operation> {
    let periods = (1.5 * mission.robot.profile().lookahead() / mission.course.executive.period) as u64;
    let on_search = |name, mut operation: OnSearch<R>| -> Operation {
        let (mut replanner, _) = fly(&mission, periods / 2);
        replanner.search.restore(ROOT);
        let repeat = move |count: u64| {
            let began = Instant::now();
            (0..count).for_each(|_| operation(&mut replanner.search));
            began.elapsed()
        };
        (name, Box::new(repeat))
    };
    let mut memory = None;
    let step = move |search: &mut Search<R>| {
        let (robot, state) = (&search.robot, search.simulator.state());
        let action = robot.contingency(memory.get_or_insert_with(|| robot.begin_contingency(&state)), &state);
        search.simulator.step(&robot.control(&state, &action));
    };
    let check = |search: &mut Search<R>| {
        let around = surroundings(&search.task, None, RESOLUTION);
        black_box(search.checker.nearest(&*search.robot, &around, &search.tree.root().state, 0.0));
    };
    let prove = |search: &mut Search<R>| {
        search.allow(planners::Budget { work: f64::INFINITY, tree_bytes: 0, time_used: Box::new(|| 0.0) });
        let memory = search.robot.begin_contingency(&search.tree.root().state);
        black_box(simulate_contingency(search, ROOT, memory, &mut Vec::new()));
    };
    let update_navigation = |search: &mut Search<R>| {
        search.task.navigation.refresh_around(search.position(ROOT), search.profile.reach());
    };
    let mut operations = vec![
        on_search("step", Box::new(step)),
        on_search("restore", Box::new(|search| search.restore(ROOT))),
        on_search("collision_check", Box::new(check)),
        on_search("contingency_proof", Box::new(prove)),
        on_search("navigation_update", Box::new(update_navigation)),
    ];
    // Periods differ, and some need no search at all, so this is the mean over the mission's opening.
    let period = move |count: u64| (0..count).map(|_| fly(&mission, periods).1 / periods as u32).sum();
    operations.push(("period", Box::new(period)));
    operations
}

/// The planner after so many periods, and the time that it spent on them.
fn fly<R: Robot>(mission: &Mission<R>, periods: u64) -> (Replanner<R>, Duration) {
    let mut replanner = Replanner::new(mission.robot.clone(), &mission.start, &mission.course, 1);
    let planner = planners::create(PlannerKind::Pdst, &mut replanner.search).expect("PDST plans for every robot");
    replanner.install(planner);
    let mut plant = Plant::new(mission.robot.clone(), &mission.start, &mission.course, 1);
    let (mut pilot, mut spent) = (replanner.first_pilot(), Duration::ZERO);
    for _ in 0..periods {
        let (step, observed, snapshot) = (plant.step, plant.state, plant.observe_exactly());
        let (news, time_used) = (News::default(), Box::new(|| 0.0));
        let began = Instant::now();
        let reply = replanner.plan_period(Request {
            step,
            observed,
            snapshot,
            pilot: pilot.clone(),
            news,
            time_used,
            racing: false,
        });
        spent += began.elapsed();
        for step in step..reply.step {
            plant.advance(&pilot.control(step, &plant.state.clone()));
        }
        pilot = reply.plan.map_or(pilot, super::plan::Pilot::new);
    }
    (replanner, spent)
}
