//! The quickest way along a straight line (Bakolas and Tsiotras, equations 13 to 17).

/// Full acceleration to a peak speed, a cruise, and full braking.
#[derive(Clone, Copy, Debug)]
pub struct Dash {
    /// The seconds and the acceleration of each phase.
    pub phases: [(f64, f64); 3],
}

impl Dash {
    /// `length` must be enough to change from the one speed to the other. On a line too short to
    /// reach `top_speed`, the peak is where accelerating and braking meet.
    pub fn new(length: f64, (entry, exit): (f64, f64), top_speed: f64, acceleration: f64) -> Self {
        let mean_square = (entry * entry + exit * exit) / 2.0;
        let peak = (acceleration * length + mean_square).sqrt().min(top_speed).max(entry).max(exit);
        let cruise = (length - (peak * peak - mean_square) / acceleration).max(0.0);
        Self {
            phases: [
                ((peak - entry) / acceleration, acceleration),
                (if cruise > 0.0 { cruise / peak } else { 0.0 }, 0.0),
                ((peak - exit) / acceleration, -acceleration),
            ],
        }
    }

    pub fn duration(&self) -> f64 {
        self.phases.iter().map(|(seconds, _)| seconds).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::robots::Random;

    #[test]
    fn equation_16_gives_25_sixths_of_a_second() {
        assert!((Dash::new(10.0, (1.0, 2.0), 3.0, 1.0).duration() - 25.0 / 6.0).abs() < 1e-12);
    }

    #[test]
    fn the_closed_form_matches_the_integral_of_the_highest_possible_speed() {
        let mut random = Random::new(1);
        for case in 0..200 {
            let (top_speed, acceleration) = (random.between(0.5, 4.0), random.between(0.3, 3.0));
            let mut speed = |at_rest: bool| if at_rest { 0.0 } else { random.between(0.0, top_speed) };
            let (entry, exit) = (speed(case % 2 == 0), speed(case % 3 == 0));
            let length = (entry * entry - exit * exit).abs() / (2.0 * acceleration) + random.between(0.01, 8.0);
            let highest = |i: u32| {
                let within = |speed: f64, room: f64| (speed * speed + 2.0 * acceleration * room).sqrt();
                let share = f64::from(i) / 5000.0;
                within(entry, share * length).min(within(exit, (1.0 - share) * length)).min(top_speed)
            };
            let integral: f64 = (0..5000).map(|i| 2.0 * length / 5000.0 / (highest(i) + highest(i + 1))).sum();
            let closed_form = Dash::new(length, (entry, exit), top_speed, acceleration).duration();
            assert!((closed_form / integral - 1.0).abs() < 1e-4, "case {case}: {closed_form} against {integral}");
        }
    }
}
