//! An arm in Rapier.

use super::design::Design;
use crate::geometry::Vec3;
use crate::physics::multibody::{Actuation, Multibody, Root};
use crate::robots::{DynSimulator, Numbers, Snapshot, State};
use std::sync::Arc;

pub struct ArmSimulator {
    design: Arc<Design>,
    mass_scale: f64,
    /// Absent until it is needed, and once Rapier has met a number that is not finite.
    multibody: Option<Multibody>,
    positions: Numbers,
    rates: Numbers,
}

impl ArmSimulator {
    pub fn new(design: &Arc<Design>, start: &State, mass_scale: f64) -> Self {
        let (positions, rates) = design.split(start);
        Self { design: design.clone(), mass_scale, multibody: None, positions: positions.into(), rates: rates.into() }
    }

    fn advance(&mut self, efforts: &[f64]) {
        let (design, mechanism) = (&*self.design, self.design.mechanism());
        let multibody =
            self.multibody.get_or_insert_with(|| Multibody::new(mechanism, design.time_step, self.mass_scale, 0.0));
        let actuation =
            |(effort, most): (&f64, &f64)| Actuation { effort: effort.clamp(-most, *most), ..Actuation::default() };
        let actuations = Vec::from_iter(efforts.iter().zip(&design.max_efforts).map(actuation));
        // Gravity is the same at any place and heading of the base.
        let state = (&mut Root::default(), &mut *self.positions, &mut *self.rates);
        if !multibody.step(mechanism, state, &actuations, Default::default()) {
            self.rates.fill(f64::NAN);
            self.multibody = None;
        }
    }
}

impl DynSimulator for ArmSimulator {
    fn step(&mut self, efforts: &[f64]) {
        if self.rates.iter().chain(efforts).all(|number| number.is_finite()) {
            self.advance(efforts);
        } else {
            self.rates.fill(f64::NAN);
        }
    }

    fn state(&self) -> State {
        self.design.state(&self.positions, &self.rates)
    }

    fn save(&self) -> Snapshot {
        Box::new((self.positions.clone(), self.rates.clone()))
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        let saved: &(Numbers, Numbers) =
            snapshot.downcast_ref().expect("a snapshot goes back to the robot that made it");
        (self.positions, self.rates) = saved.clone();
    }

    /// The push is at the tip.
    fn push(&mut self, impulse: Vec3) {
        let (design, mechanism, count) = (&*self.design, self.design.mechanism(), self.rates.len());
        let (poses, still) = (design.poses(&self.positions), Numbers::zeros(count));
        let (tip, mut impulses) = (design.tip_pose(&poses).translation.vector, nalgebra::DVector::zeros(count));
        for joint in mechanism.chain(design.assembly.seats[design.tip].0) {
            let (axis, lever) = (poses[joint + 1].rotation * Vec3::x(), tip - poses[joint + 1].translation.vector);
            impulses[joint] = axis.dot(&if mechanism.joints[joint].slides { impulse } else { lever.cross(&impulse) });
        }
        let column =
            |joint| mechanism.efforts(&poses, &still, &Numbers::from_fn(count, |other| f64::from(other == joint)), 0.0);
        let masses = nalgebra::DMatrix::from_iterator(count, count, (0..count).flat_map(column)) * self.mass_scale;
        let gained = masses.try_inverse().map(|inverse| inverse * impulses);
        self.rates.iter_mut().zip(gained.iter().flatten()).for_each(|(rate, gained)| *rate += gained);
    }
}
