//! What is measured in every trial, whatever it asks of the controller.

use super::Limits;
use super::response::{Curve, Failure, Measures, Response};
use crate::executive::Pilot;
use crate::mission::{Frame, Mission, Observer, Plant};
use crate::robots::{Column, Span, Unit};

/// A mission in open space, with instruments on it.
pub struct Instrumented<P> {
    pub mission: Mission<P>,
    instruments: Instruments,
}

struct Instruments {
    state_size: usize,
    /// The lowest and highest value of each control.
    ranges: Vec<(f64, f64)>,
    last_control: Vec<f64>,
    saturated_steps: u64,
    limits: Limits,
    /// The sum of all changes in the controls, each as a share of its range.
    travel: f64,
    load: Curve,
    /// Its column and its curve, if the robot has a tilt with limits.
    tilt: Option<(usize, Curve)>,
}

impl<P: Pilot> Instrumented<P> {
    pub fn new(plant: Plant, pilot: P) -> Self {
        let robot = &plant.robot;
        let range =
            |column: &Column| if let Span::Range(low, high) = column.span { (low, high) } else { (f64::MIN, f64::MAX) };
        let tilt = robot.column_of("tilt").and_then(|column| Some((column, robot.columns()[column].limits()?)));
        let instruments = Instruments {
            state_size: robot.state_size(),
            ranges: robot.control_columns().iter().map(range).collect(),
            last_control: robot.idle().to_vec(),
            saturated_steps: 0,
            limits: Limits::default(),
            travel: 0.0,
            load: Curve::new("effort", None, vec![1.0]),
            tilt: tilt.map(|(column, (low, high))| (column, Curve::new("tilt", Some(Unit::Radians), vec![low, high]))),
        };
        Self { mission: Mission { plant, pilot }, instruments }
    }

    fn column_of(&self, signal: &str) -> usize {
        self.mission.plant.robot.column_of(signal).expect("trials name only their robot's signals")
    }

    /// The true value of a signal now.
    pub fn read(&self, signal: &str) -> f64 {
        self.mission.plant.state.values[self.column_of(signal)]
    }

    /// An empty curve for a signal.
    pub fn curve(&self, signal: &'static str, marks: Vec<f64>) -> Curve {
        Curve::new(signal, Some(self.mission.plant.robot.columns()[self.column_of(signal)].unit), marks)
    }

    pub fn has_crashed(&self) -> bool {
        self.mission.plant.harm.is_some()
    }

    /// Whether it is unharmed and has taken fewer than `steps` steps.
    pub fn is_before(&self, steps: u64) -> bool {
        !self.has_crashed() && self.mission.plant.step < steps
    }

    pub fn step(&mut self) {
        self.mission.step(&mut self.instruments);
        self.instruments.limits.note(&self.mission.plant);
    }

    /// Adds what the instruments show to the exercise's own `measures`.
    pub fn finish(self, watched: Curve, measures: Measures, unrest: f64) -> Response {
        let (crashed, plant) = (self.has_crashed(), &self.mission.plant);
        let Instruments { saturated_steps, limits, travel, load, tilt, .. } = self.instruments;
        let (seconds, tilt) = (plant.time(), tilt.map(|(_, curve)| curve));
        let measures = Measures {
            peak_tilt_deg: tilt.as_ref().map(|tilt| tilt.peak().to_degrees()),
            saturation: saturated_steps as f64 / plant.step as f64,
            limit_violations: plant.steps_past_limits + u64::from(crashed),
            limits,
            crash: plant.harm.as_ref().map(|(_, cause)| cause.clone()),
            chatter: travel / seconds,
            failure: crashed.then_some(Failure::Crashed).or(measures.failure),
            ..measures
        };
        let travels = matches!(watched.unit, Some(Unit::Metres | Unit::MetresPerSecond));
        Response { measures, seconds, unrest, curves: [watched, tilt.filter(|_| travels).unwrap_or(load)] }
    }
}

impl Observer for Instruments {
    fn frame(&mut self, frame: &Frame) {
        const SATURATED: f64 = 0.999;
        let (control, mut load) = (&frame.values[self.state_size..][..self.ranges.len()], 0.0_f64);
        for ((now, before), (low, high)) in control.iter().zip(&self.last_control).zip(&self.ranges) {
            load = load.max(now / high).max(if *low < 0.0 { now / low } else { 0.0 });
            self.travel += (now - before).abs() / (high - low) / control.len() as f64;
        }
        self.saturated_steps += u64::from(load > SATURATED);
        self.load.values.push(load);
        self.last_control.copy_from_slice(control);
        self.tilt.iter_mut().for_each(|(column, curve)| curve.values.push(frame.values[*column]));
    }
}
