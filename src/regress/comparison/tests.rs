use super::Change::{Better, Identical, TooFewRuns, WithinNoise, Worse};
use super::*;
use crate::robots::Random;

type Case = [Vec<BlessedRun>; 2];

/// Missions of about `time`, one in ten of which takes a long detour. Those that fail give up at once.
fn runs(random: &mut Random, count: u64, time: f64, success_rate: f64) -> Vec<BlessedRun> {
    let run = |seed| {
        let mission_s = time * random.between(0.92, 1.08) * if random.chance(0.1) { 2.5 } else { 1.0 };
        let (outcome, physics_steps) = match random.chance(success_rate) {
            true => (Outcome::Reached, 5_000 + random.below(15_000) as u64),
            false => (Outcome::NoRoute, 0),
        };
        BlessedRun { seed, outcome, mission_s, physics_steps, motion: String::new() }
    };
    (1..=count).map(run).collect()
}

/// So many runs, of which the first `failures` end as `outcome`.
fn ending(outcome: Outcome, failures: usize, count: u64, time: f64) -> Vec<BlessedRun> {
    let run = |seed: u64| {
        let (outcome, physics_steps) =
            if (seed as usize) < failures { (outcome, 0) } else { (Outcome::Reached, 9_000) };
        BlessedRun { seed, outcome, mission_s: time + 0.01 * seed as f64, physics_steps, motion: String::new() }
    };
    (0..count).map(run).collect()
}

fn losing(failures: usize, count: u64) -> Case {
    [ending(Outcome::NoRoute, 0, count, 10.0), ending(Outcome::NoRoute, failures, count, 10.001)]
}

fn comparisons(cases: &[Case]) -> Vec<Comparison> {
    let pairs: Vec<_> = cases
        .iter()
        .map(|[before, after]| Pair { name: "", before, after, runs: after.len(), success: Outcome::Reached })
        .collect();
    compare(&pairs, Noise::default()).0
}

fn changes(cases: &[Case]) -> Vec<Change> {
    comparisons(cases).iter().map(|comparison| comparison.change).collect()
}

/// How many of 1,000 suites have a case that comes to `change`. Their missions took 10 s, and now take `time`.
/// A total loss is left out: it fails by a rule of its own, however likely it was.
fn tally(change: Change, (cases, seeds): (usize, u64), time: f64, [old_rate, new_rate]: [f64; 2]) -> usize {
    let random = &mut Random::new(1);
    let comes_to_it = |_: &u32| {
        let case = |_| [runs(random, seeds, 10.0, old_rate), runs(random, seeds, time, new_rate)];
        let cases: Vec<_> = (0..cases).map(case).collect();
        let reached = |runs: &[BlessedRun]| runs.iter().filter(|run| run.outcome == Outcome::Reached).count();
        let is_total_loss = |[before, after]: &Case| reached(before) == before.len() && reached(after) == 0;
        changes(&cases).iter().zip(&cases).any(|(&found, case)| found == change && !is_total_loss(case))
    };
    (0..1000).filter(comes_to_it).count()
}

#[test]
fn luck_is_called_worse_less_often_than_the_significance() {
    for size in [(1, 3), (1, 5), (1, 10), (1, 50), (10, 5), (10, 10), (3, 50)] {
        for rate in [1.0, 0.97, 0.8, 0.5] {
            let alarms = tally(Worse, size, 10.0, [rate; 2]);
            assert!(alarms <= 20, "{alarms} for {size:?} at {rate}");
        }
    }
}

#[test]
fn real_changes_are_caught_in_either_direction() {
    assert!(tally(Worse, (1, 20), 16.0, [0.97; 2]) >= 950);
    assert!(tally(Worse, (1, 30), 10.0, [0.97, 0.5]) >= 950);
    assert!(tally(Better, (1, 20), 6.0, [1.0; 2]) >= 950);
}

#[test]
fn the_losses_that_the_manual_states_are_caught_four_times_in_five() {
    for (size, time, rate) in [((1, 10), 20.0, 0.4), ((10, 10), 10.7, 0.9)] {
        assert!(tally(Worse, size, time, [1.0; 2]) >= 800, "{size:?}");
        assert!(tally(Worse, size, 10.0, [1.0, rate]) >= 800, "{size:?}");
    }
}

#[test]
fn a_total_loss_is_worse_at_any_seed_count_and_among_any_number_of_cases() {
    for count in [1, 2, 3, 5, 10] {
        let mut cases = vec![losing(count as usize, count)];
        assert_eq!(changes(&cases), [Worse]);
        cases.extend((0..200).map(|_| [ending(Outcome::Timeout, 5, 10, 10.0), ending(Outcome::Timeout, 4, 10, 10.0)]));
        assert_eq!(changes(&cases)[..2], [Worse, WithinNoise]);
    }
}

#[test]
fn a_side_with_no_successes_is_too_few_to_tell_unless_the_change_is_sure() {
    for (old, new, count, expected) in
        [(3, 0, 3, TooFewRuns), (10, 10, 10, TooFewRuns), (10, 0, 10, Better), (0, 3, 3, Worse), (1, 10, 10, Worse)]
    {
        let case = [ending(Outcome::Timeout, old, count, 10.0), ending(Outcome::Timeout, new, count, 10.001)];
        assert_eq!(changes(&[case]), [expected], "from {old} to {new} failures of {count}");
    }
}

#[test]
fn one_more_collision_or_fall_is_worse() {
    for (accident, _) in ACCIDENTS {
        let change = |old, new| changes(&[[ending(accident, old, 100, 10.0), ending(accident, new, 100, 10.001)]])[0];
        assert_eq!([change(0, 1), change(3, 4), change(3, 3), change(3, 2)], [Worse, Worse, WithinNoise, WithinNoise]);
        assert_eq!(changes(&[[ending(Outcome::Timeout, 1, 1, 10.0), ending(accident, 1, 1, 10.0)]]), [Worse]);
    }
}

#[test]
fn a_case_that_lost_runs_is_never_better() {
    for (failures, count, expected) in
        [(1, 5, TooFewRuns), (3, 5, TooFewRuns), (4, 10, TooFewRuns), (1, 50, WithinNoise)]
    {
        let quicker = [ending(Outcome::NoRoute, 0, count, 10.0), ending(Outcome::NoRoute, failures, count, 5.0)];
        assert_eq!(changes(&[quicker]), [expected], "{failures} of {count}");
    }
}

#[test]
fn runs_that_give_up_early_hide_no_rise_in_cost() {
    let mut case = [ending(Outcome::NoRoute, 12, 20, 10.0), ending(Outcome::NoRoute, 12, 20, 10.0)];
    case[1].iter_mut().for_each(|run| run.physics_steps *= 2);
    let steps = &comparisons(&[case])[0].shifts[2];
    assert_eq!((steps.before, steps.after, steps.change), (9_000.0, 18_000.0, Worse));
}

#[test]
fn losses_too_small_for_one_case_add_up_and_sound_cases_do_not_dilute_them() {
    assert_eq!(changes(&[losing(3, 5)]), [TooFewRuns]);
    let mut cases =
        vec![losing(3, 5), losing(3, 5), [ending(Outcome::Fell, 1, 5, 9.0), ending(Outcome::Fell, 1, 5, 9.0)]];
    cases.extend(vec![0; 100].into_iter().map(|failures| losing(failures, 50)));
    assert_eq!(changes(&cases)[..4], [Worse, Worse, Identical, WithinNoise]);

    let slower = |_| [ending(Outcome::NoRoute, 0, 1, 10.0), ending(Outcome::NoRoute, 0, 1, 12.0)];
    assert_eq!(changes(&[0].map(slower)), [TooFewRuns]);
    assert_eq!(changes(&[0; 15].map(slower)), [Worse; 15]);
}

#[test]
fn the_stated_number_of_lost_runs_is_the_least_that_fails() {
    for count in [2, 5, 10, 40, 200] {
        for others in [0, 6] {
            let verdict = |lost| {
                let shaky = |_| [ending(Outcome::Timeout, 8, 10, 10.0), ending(Outcome::Timeout, 2, 10, 10.0)];
                let cases: Vec<_> = [losing(lost, count)].into_iter().chain((0..others).map(shaky)).collect();
                comparisons(&cases).remove(0)
            };
            let stated = verdict(0).detects.unwrap().lost_runs;
            assert!(verdict(stated).change == Worse && verdict(stated - 1).change != Worse, "{count} and {others}");
        }
    }
}

#[test]
fn a_run_that_came_to_no_outcome_is_worse() {
    let [before, after] = [ending(Outcome::NoRoute, 0, 50, 10.0), ending(Outcome::NoRoute, 0, 49, 5.0)];
    for after in [&after[..], &[]] {
        let pair = Pair { name: "", before: &before, after, runs: 50, success: Outcome::Reached };
        assert_eq!(compare(&[pair], Noise::default()).0[0].change, Worse);
    }
}

#[test]
fn a_sure_but_small_change_is_noise() {
    let random = &mut Random::new(1);
    let comparison = comparisons(&[[runs(random, 2000, 10.0, 1.0), runs(random, 2000, 10.3, 1.0)]]).remove(0);
    assert!(comparison.shifts[1].p_value < 1e-9);
    assert_eq!(comparison.change, WithinNoise);
}
