//! How far a feedback loop can still move a robot that is almost at rest. This bounds the room that a
//! settled contingency needs, whatever the build and the gains.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, Matrix2, OMatrix};

/// The real loop is only nearly linear, and the peaks are sampled.
const ALLOWANCE: f64 = 1.2;

/// For a linear loop that takes `x` to `transition * x` at each step: entry `(i, j)` bounds the size of
/// `x[i]` at all later times, for each unit of `x[j]` now. It is `None` if the loop is unstable.
pub fn peak_response<D: Dim>(transition: OMatrix<f64, D, D>) -> Option<OMatrix<f64, D, D>>
where
    DefaultAllocator: Allocator<D, D>,
{
    /// The time between samples doubles after each so many, since only slow modes are left by then.
    const SAMPLES: usize = 48;
    /// That follows the loop for 2e8 steps: longer than any mission.
    const DOUBLINGS: usize = 22;
    const UNSTABLE: f64 = 1e6;
    let (size, _) = transition.shape_generic();
    let (mut leap, mut peaks) = (transition, OMatrix::<f64, D, D>::identity_generic(size, size));
    let mut response = peaks.clone();
    for _ in 0..DOUBLINGS {
        for _ in 0..SAMPLES {
            response = &leap * response;
            peaks = peaks.sup(&response.abs());
        }
        if !peaks.iter().all(|peak| *peak < UNSTABLE) {
            return None;
        }
        leap = &leap * &leap;
    }
    Some(peaks * ALLOWANCE)
}

/// One step of a position and its rate, under an acceleration of `-stiffness * position - damping * rate`
/// that is held through the step.
pub fn servo_step(stiffness: f64, damping: f64, time_step: f64) -> Matrix2<f64> {
    let half_square = time_step * time_step / 2.0;
    Matrix2::new(
        1.0 - stiffness * half_square,
        time_step - damping * half_square,
        -stiffness * time_step,
        1.0 - damping * time_step,
    )
}

/// One axis that is held in place by such a loop.
#[derive(Clone, Copy, Debug)]
pub struct Servo(Option<Matrix2<f64>>);

impl Servo {
    pub fn new(stiffness: f64, damping: f64, time_step: f64) -> Self {
        Self(peak_response(servo_step(stiffness, damping, time_step)))
    }

    /// The farthest that the axis will ever be from its target, if it can brake with `acceleration`.
    pub fn reach(&self, error: f64, rate: f64, acceleration: f64) -> f64 {
        let linear = |peaks: Matrix2<f64>| peaks.m11 * error.abs() + peaks.m12 * rate.abs();
        self.0.map_or(f64::INFINITY, linear) + rate * rate / (2.0 * acceleration)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peaks_match_the_textbook_and_an_unstable_loop_has_none() {
        // A critically damped servo of frequency w that starts with speed v gets v / (e w) away.
        for frequency in [0.001, 0.1, 2.0] {
            let reach = Servo::new(frequency * frequency, 2.0 * frequency, 0.001).reach(0.0, 1.0, f64::INFINITY);
            assert!((reach * std::f64::consts::E * frequency / ALLOWANCE - 1.0).abs() < 0.01, "{frequency}");
        }
        // Stable in continuous time, but not at this time step.
        assert_eq!(Servo::new(1.0, 250.0, 0.01).reach(1e-9, 0.0, 1.0), f64::INFINITY);
        assert_eq!(Servo::new(100.0, 0.1, 0.01).reach(1e-9, 0.0, 1.0), f64::INFINITY);
    }
}
